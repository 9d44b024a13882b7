/** Runs the work on each key one piece at a time, so that a process does not race itself. */
export class Turns {
  private readonly last = new Map<string, Promise<unknown>>();

  take<T>(key: string, work: () => Promise<T>): Promise<T> {
    const result = this.last.get(key)?.then(work) ?? work();
    const leave = (): void => {
      if (this.last.get(key) === done) this.last.delete(key);
    };
    const done = result.then(leave, leave);
    this.last.set(key, done);
    return result;
  }
}
