import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from './programs.js';

const START_TIME = 30_000;
const PORT_ATTEMPTS = 5;

const running = new Set();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** A server on a loopback port with a scratch folder, which a test can pause, kill and restart. */
export class ServerProcess {
  #child;

  /**
   * `args(server)` gives the command line, and `ready` matches the output once it serves.
   * `prepare(server)` fills the folder first. `spawnOptions` go to `spawn`.
   */
  constructor(recipe) {
    this.recipe = recipe;
    this.folder = mkdtempSync(join(tmpdir(), `hoard-${recipe.program}-`));
    this.port = 0;
  }

  /** Another process can take the port between the probe and the start, so it tries again. */
  static async start(recipe) {
    for (let attempt = 1; ; attempt++) {
      const server = new ServerProcess(recipe);
      try {
        server.port = await freePort();
        await recipe.prepare?.(server);
        await server.restart();
        return server;
      } catch (error) {
        await server.stop();
        if (attempt === PORT_ATTEMPTS || !/already in use/i.test(error.message)) throw error;
      }
    }
  }

  /** Starts it on the same port and folder, after killing it if it is running. */
  async restart() {
    await this.kill();
    const { program, args, ready, spawnOptions } = this.recipe;
    const options = { cwd: this.folder, stdio: ['ignore', 'pipe', 'pipe'], ...spawnOptions };
    this.#child = spawn(findProgram(program), (await args(this)).map(String), options);
    running.add(this.#child);
    await outputMatches(this.#child, ready, program);
  }

  pause() {
    this.#child.kill('SIGSTOP');
  }

  resume() {
    this.#child.kill('SIGCONT');
  }

  async kill(signal = 'SIGKILL') {
    const child = this.#child;
    this.#child = undefined;
    running.delete(child);
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    child.kill('SIGCONT');
    await once(child, 'exit');
  }

  async stop() {
    await this.kill(this.recipe.stopSignal);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

function outputMatches(child, pattern, program) {
  return new Promise((resolve, reject) => {
    let output = '';
    const fail = (why) => reject(new Error(`${program} ${why}:\n${output}`));
    const timer = setTimeout(() => fail('did not get ready'), START_TIME).unref();
    const read = (chunk) => {
      output += chunk;
      if (!pattern.test(output)) return;
      clearTimeout(timer);
      for (const stream of [child.stdout, child.stderr]) stream.off('data', read).resume();
      resolve();
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.once('error', reject);
    child.once('close', () => fail('exited'));
  });
}
