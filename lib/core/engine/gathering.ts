import { describe } from '../checks/describe.js';
import type { Key } from '../checks/keys.js';
import { ConfigurationError } from '../errors.js';
import { type LoadContext, type Loader, NOT_FOUND } from './load.js';

export type BatchLoader<K, V = unknown> = (
  keys: K[],
  context: LoadContext,
) => ReadonlyMap<Key, V> | PromiseLike<ReadonlyMap<Key, V>>;

export interface Member {
  readonly loader: Loader;
  readonly onWait: (waiting: boolean) => void;
  readonly leave: () => void;
}

interface Wanted<K> {
  readonly key: K;
  readonly context: LoadContext;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Joins the loads of separate keys into calls of one batch loader. It calls as soon as every key
 * has been done, has wanted loading, or has waited for someone else: so the keys that it holds never
 * wait for those that it does not, and two overlapping batches cannot block each other.
 */
export class Gathering<K> {
  private readonly wanted: Wanted<K>[] = [];
  /** The members that are finding out whether they need loading. */
  private readonly undecided = new Set<Member>();
  /** Those that the next call waits for. Each counts once: of many that poll, some always are. */
  private awaited = new Set<Member>();

  constructor(private readonly loader: BatchLoader<K>) {}

  /** Adds a key, which holds up the batch while it finds out whether it needs loading. */
  join(key: K): Member {
    let left = false;
    const member: Member = {
      loader: (context) =>
        new Promise((resolve, reject) => {
          if (this.wanted.length === 0) this.awaited = new Set(this.undecided);
          this.wanted.push({ key, context, resolve, reject });
          this.decide(member);
        }),
      // A key that was given its old value may still end a wait, but will not leave again.
      onWait: (waiting) =>
        waiting || left ? this.decide(member) : void this.undecided.add(member),
      leave: () => {
        left = true;
        this.decide(member);
      },
    };
    this.undecided.add(member);
    this.awaited.add(member);
    return member;
  }

  private decide(member: Member): void {
    this.undecided.delete(member);
    this.awaited.delete(member);
    if (this.awaited.size === 0 && this.wanted.length > 0) void this.load(this.wanted.splice(0));
  }

  private async load(batch: readonly Wanted<K>[]): Promise<void> {
    try {
      const keys = batch.map(({ key }) => key);
      const values = byKeyText(await this.loader(keys, sharedContext(batch)));
      for (const { key, resolve } of batch) {
        resolve(values.has(String(key)) ? values.get(String(key)) : NOT_FOUND);
      }
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
}

/** A database may answer `'42'` for `42`, and they are one key. */
function byKeyText(result: ReadonlyMap<unknown, unknown>): Map<string, unknown> {
  if (typeof result?.get !== 'function' || !(Symbol.iterator in result)) {
    throw new ConfigurationError(
      `The loader of rememberMany must return a Map from key to value, not ${describe(result)}.`,
    );
  }
  return new Map(Array.from(result, ([key, value]) => [String(key), value]));
}

function sharedContext(batch: readonly Wanted<unknown>[]): LoadContext {
  return {
    // The first key's timeout is the first to pass, and fails the whole call.
    get signal() {
      return batch[0].context.signal;
    },
    setTtl: (ttl) => batch.forEach(({ context }) => context.setTtl(ttl)),
    addTags: (tags) => batch.forEach(({ context }) => context.addTags(tags)),
    skip: () => batch.forEach(({ context }) => context.skip()),
  };
}
