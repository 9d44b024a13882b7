import type { DriverContext } from '../../core/driver.js';

/**
 * Runs the changes to each key one at a time. One that cannot start within the timeout is given
 * up. None overtakes a change that hangs, which could then land on top of an invalidation.
 */
export class KeyQueues {
  /** A key is here while a change to it runs. */
  private readonly waiting = new Map<string, Set<() => void>>();

  async run<T>(key: string, context: DriverContext, change: () => Promise<T>): Promise<T> {
    let queue = this.waiting.get(key);
    if (queue) await turnIn(queue, context);
    else this.waiting.set(key, (queue = new Set()));
    try {
      return await change();
    } finally {
      const [startNext] = queue;
      if (startNext) startNext();
      else this.waiting.delete(key);
    }
  }
}

function turnIn(queue: Set<() => void>, { clock, timeout }: DriverContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const start = (): void => {
      queue.delete(start);
      cancel();
      resolve();
    };
    const cancel = clock.after(timeout, () => {
      queue.delete(start);
      reject(new Error(`an earlier change to the key had no answer within ${timeout} ms`));
    });
    queue.add(start);
  });
}
