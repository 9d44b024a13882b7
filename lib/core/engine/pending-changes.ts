import type { Slot } from './key-space.js';

interface Write {
  readonly slot: Slot;
  readonly tags: readonly string[];
  readonly done: Promise<unknown>;
}

/**
 * The changes under way in this process. A write takes two trips to the store, so an invalidation
 * that was called later would land first and leave the value, unless it waits for the write.
 */
export class PendingChanges {
  private readonly writes = new Map<string, Write[]>();
  private readonly invalidations = new Set<Promise<unknown>>();

  write<T>(slot: Slot, tags: readonly string[], done: Promise<T>): Promise<T> {
    const write = { slot, tags, done };
    const others = this.writes.get(slot.key);
    if (others) others.push(write);
    else this.writes.set(slot.key, [write]);
    const forget = (): void => {
      const all = this.writes.get(slot.key) as Write[];
      if (all.length === 1) this.writes.delete(slot.key);
      else all.splice(all.indexOf(write), 1);
    };
    done.then(forget, forget);
    return done;
  }

  afterKey<T>(key: string, invalidate: () => Promise<T>): Promise<T> {
    return this.after(this.writes.get(key) ?? [], invalidate);
  }

  afterScope<T>(scope: string, invalidate: () => Promise<T>): Promise<T> {
    const writes = this.allWrites().filter(({ slot }) => slot.scopes.includes(scope));
    return this.after(writes, invalidate);
  }

  afterTags<T>(tags: readonly string[], invalidate: () => Promise<T>): Promise<T> {
    const doomed = new Set(tags);
    const writes = this.allWrites().filter((write) => write.tags.some((tag) => doomed.has(tag)));
    return this.after(writes, invalidate);
  }

  /** Resolves once those that are under way now have ended, in whatever way. */
  settled(): Promise<unknown> {
    return Promise.allSettled([...this.allWrites().map(({ done }) => done), ...this.invalidations]);
  }

  private allWrites(): Write[] {
    return [...this.writes.values()].flat();
  }

  private after<T>(writes: readonly Write[], invalidate: () => Promise<T>): Promise<T> {
    const done =
      writes.length === 0
        ? invalidate()
        : Promise.allSettled(writes.map((write) => write.done)).then(invalidate);
    const forget = (): boolean => this.invalidations.delete(done);
    this.invalidations.add(done);
    done.then(forget, forget);
    return done;
  }
}
