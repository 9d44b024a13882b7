import type { Slot } from './key-space.js';

interface Pending {
  readonly slot: Slot;
  readonly tags: readonly string[];
  readonly done: Promise<unknown>;
}

/**
 * The `set` calls under way in this process. Each takes two trips to the store, so an invalidation
 * that was called later would land first and leave the value, unless it waits for them.
 */
export class PendingSets {
  private readonly byKey = new Map<string, Pending[]>();

  add(slot: Slot, tags: readonly string[], done: Promise<unknown>): void {
    const pending = { slot, tags, done };
    const others = this.byKey.get(slot.key);
    if (others) others.push(pending);
    else this.byKey.set(slot.key, [pending]);
    const forget = (): void => {
      const all = this.byKey.get(slot.key) as Pending[];
      if (all.length === 1) this.byKey.delete(slot.key);
      else all.splice(all.indexOf(pending), 1);
    };
    done.then(forget, forget);
  }

  afterKey<T>(key: string, invalidate: () => Promise<T>): Promise<T> {
    return after(this.byKey.get(key) ?? [], invalidate);
  }

  afterScope<T>(scope: string, invalidate: () => Promise<T>): Promise<T> {
    return after(
      this.where(({ slot }) => slot.scopes.includes(scope)),
      invalidate,
    );
  }

  afterTags<T>(tags: readonly string[], invalidate: () => Promise<T>): Promise<T> {
    const doomed = new Set(tags);
    return after(
      this.where((pending) => pending.tags.some((tag) => doomed.has(tag))),
      invalidate,
    );
  }

  private where(test: (pending: Pending) => boolean): Pending[] {
    return [...this.byKey.values()].flat().filter(test);
  }
}

function after<T>(sets: readonly Pending[], invalidate: () => Promise<T>): Promise<T> {
  if (sets.length === 0) return invalidate();
  return Promise.allSettled(sets.map(({ done }) => done)).then(invalidate);
}
