/**
 * The writes under way, so that a removal can follow them. Code for cache-manager often does not
 * await `set`, and counts on one connection's order. A pool's `set` can take two trips to the store,
 * so a removal that was called later would land first and leave the old value.
 */
export class PendingWrites {
  private readonly byKey = new Map<string, Promise<void>>();

  add<T>(key: string, write: Promise<T>): Promise<T> {
    const settled: Promise<void> = Promise.allSettled([this.byKey.get(key), write]).then(() => {
      if (this.byKey.get(key) === settled) this.byKey.delete(key);
    });
    this.byKey.set(key, settled);
    return settled.then(() => write);
  }

  after<T>(key: string, remove: () => Promise<T>): Promise<T> {
    return this.byKey.get(key)?.then(remove) ?? remove();
  }

  afterAll<T>(remove: () => Promise<T>): Promise<T> {
    return this.byKey.size > 0 ? Promise.all(this.byKey.values()).then(remove) : remove();
  }
}
