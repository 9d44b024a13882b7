import type { EntryName } from '../events.js';
import type { Meter } from '../figures/meter.js';

/** A pool or a namespace, as the engine sees it. */
export interface Place {
  /** The segments from the root, each ending in a colon. */
  readonly path: string;
  /** The keys of the scope records from the root down to its own. */
  readonly scopes: readonly string[];
  /** Starts the keys of its own entries. */
  readonly entryPrefix: string;
}

/** Where one entry is stored. */
export interface Slot {
  readonly key: string;
  readonly scopes: readonly string[];
  /** Counts what the caller does there. Housekeeping has none. */
  readonly meter?: Meter;
  /** The key in two parts, for a driver's `peek`. */
  readonly head?: string;
  readonly tail?: string;
}

// A lone surrogate has no UTF-8 form, so two different keys would become one in a store.
const IN_KEY = /[%\p{Surrogate}]/gu;
const IN_SEGMENT = /[%:\p{Surrogate}]/gu;
const IN_PREFIX = /[%#\p{Surrogate}]/gu;
const MAY_NEED_ESCAPING = /[%\ud800-\udfff]/;

/**
 * Names the records in a store. No choice of prefix, namespace, key or tag can produce the name
 * of another record.
 *
 *     hoard:#e:catalog:products:/tenant:=42   an entry, or the lease in its place
 *     hoard:#s:catalog:products:/tenant:      the scope of a namespace; `hoard:#s:` is the root
 *     hoard:#t:product:42                     the scope of a tag
 *     hoard:#epoch
 *     hoard:#l:catalog:=import                a lock
 *     hoard:#r:<id of an entry>               the marker of a reload
 */
export class KeySpace {
  /** Starts every key. */
  readonly prefix: string;
  readonly epoch: string;
  readonly root: Place;
  readonly tagPrefix: string;

  /** `name` is the prefix as the user gave it. */
  constructor(readonly name: string) {
    this.prefix = `${escape(name, IN_PREFIX)}:#`;
    this.epoch = `${this.prefix}epoch`;
    this.tagPrefix = `${this.prefix}t:`;
    this.root = this.placeAt('', []);
  }

  pool(parent: Place, segment: string): Place {
    return this.placeAt(`${parent.path}${segment}:`, parent.scopes);
  }

  namespace(parent: Place, name: string): Place {
    return this.placeAt(`${parent.path}/${escape(name, IN_SEGMENT)}:`, parent.scopes);
  }

  slot(place: Place, key: string, meter?: Meter): Slot {
    const head = place.entryPrefix;
    const tail = escapeKey(key);
    return { key: head + tail, scopes: place.scopes, meter, head, tail };
  }

  tag(tag: string): string {
    return this.tagPrefix + escapeKey(tag);
  }

  isTag(key: string): boolean {
    return key.startsWith(this.tagPrefix);
  }

  /** The scope of the pool that an entry or a namespace is in; for a tag, the root. */
  widen(key: string): string {
    const path = /^[es]:((?:[^:/=]+:)*)/.exec(key.slice(this.prefix.length))?.[1] ?? '';
    return `${this.prefix}s:${path}`;
  }

  /** The keys of all the scopes of an entry, in the order of its tokens. */
  scopesOf(slot: Slot, tags: readonly string[]): readonly string[] {
    return tags.length === 0 ? slot.scopes : [...slot.scopes, ...tags.map((tag) => this.tag(tag))];
  }

  lock(place: Place, name: string): string {
    return `${this.prefix}l:${place.path}=${escapeKey(name)}`;
  }

  reloadMarker(entryId: string): string {
    return `${this.prefix}r:${entryId}`;
  }

  /** Starts the keys of the entries in a place and in all that it contains. */
  subtreePrefix(place: Place): string {
    return `${this.prefix}e:${place.path}`;
  }

  /** The user's names in the stored key of an entry. */
  namesIn({ key }: Pick<Slot, 'key'>): EntryName {
    const start = this.subtreePrefix(this.root).length;
    const end = key.indexOf(':=', start);
    const [pool, ...namespaces] = key.slice(start, end).split(':/');
    return {
      pool: pool.replaceAll(':', '.'),
      namespaces: namespaces.map(unescape),
      key: unescape(key.slice(end + 2)),
    };
  }

  /** The name of the pool of an entry; for any other record, `''`. */
  poolOf(key: string): string {
    return /^e:(.*?):[/=]/.exec(key.slice(this.prefix.length))?.[1].replaceAll(':', '.') ?? '';
  }

  /** The slot that a stored key names, if it names one. */
  parseSlot(key: string): Slot | undefined {
    const start = this.subtreePrefix(this.root);
    const end = key.indexOf(':=', start.length);
    if (!key.startsWith(start) || end < 0) return undefined;
    let place = this.root;
    for (const segment of key.slice(start.length, end).split(':'))
      place = this.pool(place, segment);
    return { key, scopes: place.scopes };
  }

  private placeAt(path: string, outerScopes: readonly string[]): Place {
    const scopes = [...outerScopes, `${this.prefix}s:${path}`];
    return { path, scopes, entryPrefix: `${this.prefix}e:${path}=` };
  }
}

export function escapeKey(key: string): string {
  return MAY_NEED_ESCAPING.test(key) ? escape(key, IN_KEY) : key;
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, (found) => `%${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function unescape(text: string): string {
  return text.replace(/%([0-9a-f]{4})/g, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
}
