import { createHash } from 'node:crypto';
import { types } from 'node:util';
import type { DriverContext } from '../../core/driver.js';
import { AdapterLink } from './adapter-link.js';
import type { Envelope, KeyvLayout } from './back-end.js';

/** Leaves room for a namespace within the 250 or 255 characters that many adapters allow. */
const PLAIN_KEY = /^[!-}]{1,180}$/;
const LONGEST_HASH_PREFIX = 128;
const STORED_TEXT = /^([\w-]+)\./;
/** Some adapters round a lifetime down to seconds. The record has the exact expiry. */
const TTL_SLACK = 1000;
const PAGE_SIZE = 500;
const NO_RECORD = Buffer.alloc(0);

/**
 * One store of the back end. It keeps to the Keyv's namespace and format, but calls the adapter
 * itself: Keyv turns errors into misses, applies a default ttl, and deletes keys while it reads.
 *
 * A value is `<key in base64url>.<record in base64>`. With the key in it, a hashed key can be
 * listed, and a store that ignores case cannot give one key's record for another.
 */
export class Tier {
  readonly link: AdapterLink;
  private readonly namespace: string;
  private readonly hashPrefix: string;

  constructor(
    private readonly layout: KeyvLayout,
    private readonly context: DriverContext,
  ) {
    this.link = AdapterLink.join(layout.store);
    this.namespace = layout.useKeyPrefix && layout.namespace ? `${layout.namespace}:` : '';
    this.hashPrefix = context.prefix.slice(0, LONGEST_HASH_PREFIX).replace(/[^!-}]/g, '_');
  }

  get canList(): boolean {
    return types.isMap(this.layout.store) || Boolean(this.layout.iterator);
  }

  async read(keys: readonly string[]): Promise<(Buffer | undefined)[]> {
    const found = await this.fetch(keys.map((key) => this.nameOf(key)));
    return Promise.all(
      keys.map(async (key, index) => {
        if (isAbsent(found[index])) return undefined;
        const opened = await this.unwrap(found[index]);
        if (!opened) return NO_RECORD;
        return opened.key === key ? Buffer.from(opened.text, 'base64') : undefined;
      }),
    );
  }

  async write(key: string, bytes: Buffer, expiresAt: number): Promise<void> {
    const left = Math.max(0, Math.ceil(expiresAt - this.context.clock.now()));
    const ttl = left === Infinity ? undefined : left + TTL_SLACK;
    const value = `${Buffer.from(key).toString('base64url')}.${bytes.toString('base64')}`;
    const stored = await this.layout.serializeData({ value, expires: ttl && Date.now() + ttl });
    const name = this.nameOf(key);
    const done = await this.link.call(this.context, (adapter) => adapter.set(name, stored, ttl));
    if (done === false) throw new Error('the back end refused to store a record');
  }

  async remove(key: string): Promise<void> {
    const name = this.nameOf(key);
    if ((await this.link.call(this.context, (adapter) => adapter.delete(name))) === true) return;
    // Any other answer can mean that the key was absent, or that the adapter hid a failure.
    const [left] = await this.fetch([name]);
    if (!isAbsent(left)) throw new Error('the back end did not delete a record');
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    let page: string[] = [];
    let seen = 0;
    for await (const [name, stored] of this.entries()) {
      const opened = String(name).includes(this.hashPrefix) && (await this.unwrap(stored));
      if (opened && opened.key.startsWith(prefix)) page.push(opened.key);
      if (++seen % PAGE_SIZE > 0) continue;
      yield page;
      page = [];
    }
    yield page;
  }

  /** Each step is a call like any other, so a listing that breaks off cannot pass for a whole one. */
  private async *entries(): AsyncGenerator<[unknown, unknown]> {
    const { store, namespace } = this.layout;
    const steps = (async function* () {
      yield* types.isMap(store) ? store.entries() : (store.iterator?.(namespace) ?? []);
    })();
    try {
      for (;;) {
        const step = await this.link.call(this.context, () => steps.next());
        if (step.done) return;
        yield step.value;
      }
    } finally {
      await steps.return();
    }
  }

  private fetch(names: string[]): Promise<unknown[]> {
    return this.link.call(this.context, async (adapter) =>
      adapter.getMany && names.length > 1
        ? ((await adapter.getMany(names)) as unknown[])
        : Promise.all(names.map(async (name) => adapter.get(name))),
    );
  }

  private nameOf(key: string): string {
    if (PLAIN_KEY.test(key)) return this.namespace + key;
    return `${this.namespace}${this.hashPrefix}~${createHash('sha256').update(key).digest('hex')}`;
  }

  /** `undefined` for anything that Hoard did not write. */
  private async unwrap(stored: unknown): Promise<{ key: string; text: string } | undefined> {
    try {
      const envelope = isEnvelope(stored) ? stored : await this.layout.deserializeData(stored);
      const value = (envelope as Envelope).value as string;
      const [head, key] = STORED_TEXT.exec(value) as RegExpExecArray;
      return { key: Buffer.from(key, 'base64url').toString(), text: value.slice(head.length) };
    } catch {
      return undefined;
    }
  }
}

/** `@keyv/memcache` answers for an absent key with an envelope that has no value. */
function isAbsent(stored: unknown): boolean {
  return (isEnvelope(stored) ? stored.value : stored) === undefined || stored === null;
}

function isEnvelope(stored: unknown): stored is Envelope {
  return typeof stored === 'object' && stored !== null && 'value' in stored;
}
