/** The source of time for one manager. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Calls back once, and returns a function that cancels. Keeps the process alive. */
  after(milliseconds: number, callback: () => void): () => void;
  /** As `after`, for housekeeping that must not keep the process alive. */
  afterInBackground(milliseconds: number, callback: () => void): () => void;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, callback) {
    const timer = setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER));
    return () => clearTimeout(timer);
  },
  afterInBackground(milliseconds, callback) {
    const timer = setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER)).unref();
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, milliseconds: number): Promise<void> {
  return new Promise((resolve) => clock.after(milliseconds, resolve));
}

/** Settles as `work` does, or resolves to `undefined` when time runs out first. */
export function within<T>(
  clock: Clock,
  milliseconds: number,
  work: Promise<T>,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(milliseconds, () => resolve(undefined));
    work.finally(cancel).then(resolve, reject);
  });
}
