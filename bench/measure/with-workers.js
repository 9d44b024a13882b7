import { fork } from 'node:child_process';
import { once } from 'node:events';
import { pin } from './pin.js';

/**
 * Gives each contender a process that runs `worker/<kind>.js`, so that none shares another's heap
 * or compiled code, and ends them all once `use` settles.
 */
export async function withWorkers(spec, servers, use) {
  const workers = [];
  try {
    for (const contender of spec.contenders) {
      workers.push(new Worker(spec.kind, contender, await servers.settingsFor(spec, contender)));
    }
    return await use(workers);
  } finally {
    await Promise.all(workers.map((worker) => worker.end()));
  }
}

class Worker {
  #child;
  #exit;
  #waiting;

  constructor(kind, contender, settings) {
    const main = new URL('../worker/main.js', import.meta.url);
    const execArgv = [...process.execArgv, '--expose-gc'];
    this.contender = contender;
    this.#child = fork(main, [kind, JSON.stringify(settings)], { execArgv });
    this.#child.on('message', (reply) => this.#waiting(reply));
    this.#exit = once(this.#child, 'exit').then(([code, signal]) =>
      this.#waiting?.({ error: `its process ended (${signal ?? code})` }),
    );
  }

  /** Runs one of the worker's exports. One call at a time. */
  async call(name, ...args) {
    const { result, error } = await new Promise((resolve) => {
      this.#waiting = resolve;
      this.#child.send({ name, args }, (failure) => failure && resolve({ error: failure.message }));
    });
    if (error) throw new Error(`${this.contender.id}: ${error}`);
    return result;
  }

  pin() {
    pin(this.#child.pid);
  }

  end() {
    this.#child.kill('SIGKILL');
    return this.#exit;
  }
}
