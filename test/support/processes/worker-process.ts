import { fork } from 'node:child_process';
import { once } from 'node:events';

/** A URL, or a driver factory with its entry point and options. */
export type WorkerStore = string | { from: string; call: string; with: unknown };

/** The parent's side of `worker.js`. */
export class WorkerProcess {
  private readonly child;
  private readonly exited;
  private readonly waiting = new Map();
  private calls = 0;

  constructor(store: WorkerStore, prefix: string) {
    const settings = JSON.stringify({ store, prefix });
    this.child = fork('test/support/processes/worker.js', [settings], { execArgv: [] });
    this.exited = once(this.child, 'exit');
    this.child.on('message', ({ id, result, error }) => {
      const { resolve, reject } = this.waiting.get(id);
      if (error) reject(new Error(error));
      else resolve(result);
    });
  }

  ask(action: string, ...args: unknown[]): Promise<any> {
    const id = this.calls++;
    this.child.send({ id, action, args });
    const answer = new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
    return Promise.race([answer, this.exited.then(() => Promise.reject(new Error('It exited.')))]);
  }

  /** Closes the manager, and resolves to the code with which the process then exits by itself. */
  async close() {
    this.child.disconnect();
    return (await this.exited)[0];
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.exited;
  }
}
