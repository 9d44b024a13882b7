/** Makes the changes to one key land in the order of their calls, over any number of connections. */
export class KeyOrder {
  private readonly latest = new Map<string, Promise<unknown>>();

  run<T>(keys: readonly string[], change: () => Promise<T>): Promise<T> {
    const earlier = new Set(keys.flatMap((key) => this.latest.get(key) ?? []));
    const result = earlier.size === 0 ? change() : Promise.all(earlier).then(change);
    const forget = (): void => {
      for (const key of keys) if (this.latest.get(key) === done) this.latest.delete(key);
    };
    const done = result.then(forget, forget);
    for (const key of keys) this.latest.set(key, done);
    return result;
  }
}
