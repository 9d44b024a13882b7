import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../time.js';
import { keysOf, NAMESPACES, SHELVES } from './shelves.js';

const UPDATE_SHARE = 0.04;
const FAILED_LOAD_SHARE = 0.03;
const SLOW_LOAD_SHARE = 0.05;

export class SourceDown extends Error {}

/** Random reads and updates, each recorded with the moments at which it began and ended. */
export class Workload {
  constructor(pool, source, random, record) {
    Object.assign(this, { pool, source, random, record });
  }

  step() {
    return this.random.chance(UPDATE_SHARE) ? this.#update() : this.#read();
  }

  async #read() {
    const shelf = this.random.pick(SHELVES);
    const method = this.random.pick(['remember', 'remember', 'rememberMany', 'get']);
    const keys = this.random.shuffle(shelf.keys).slice(0, method === 'rememberMany' ? 3 : 1);
    const start = now();
    const rows = await this.#fetch(method, shelf, keys).catch((error) => {
      if (!(error instanceof SourceDown)) throw error;
    });
    const end = now();
    keys.forEach((key, index) => {
      const row = rows?.[index];
      if (rows && !row && method !== 'get') throw new Error(`${method} gave nothing for ${key}.`);
      this.record({ type: 'read', method, key, start, end, row, hit: row?.loadedAt < start });
    });
  }

  async #fetch(method, shelf, keys) {
    const pool = this.pool.namespace(shelf.namespace);
    const load = (missing) => this.#load(shelf, missing);
    if (method === 'get') return [await pool.get(keys[0])];
    if (method === 'remember') {
      return [
        await pool.remember(keys[0], async () => (await load(keys)).get(keys[0]), shelf.options),
      ];
    }
    const rows = await pool.rememberMany(keys, load, shelf.options);
    return keys.map((key) => rows.get(key));
  }

  /** It reads first and waits afterwards, which gives an update the time to overtake it. */
  async #load(shelf, keys) {
    const rows = keys.map((key) => ({
      key,
      shelf: shelf.name,
      version: this.source.versionOf(key),
    }));
    await sleep(this.random.below(this.random.chance(SLOW_LOAD_SHARE) ? 150 : 15));
    if (this.random.chance(FAILED_LOAD_SHARE)) throw new SourceDown();
    return new Map(rows.map((row) => [row.key, { ...row, loadedAt: now() }]));
  }

  async #update() {
    const { method, keys, invalidate } = this.#chooseUpdate();
    const versions = Object.fromEntries(keys.map((key) => [key, this.source.update(key)]));
    const start = now();
    const confirmed = await invalidate();
    this.record({ type: 'invalidation', method, versions, start, end: now(), confirmed });
  }

  #chooseUpdate() {
    const { pool, random } = this;
    if (random.chance(0.01)) {
      return { method: 'clear', keys: keysOf(SHELVES), invalidate: () => pool.clear() };
    }
    if (random.chance(0.03)) {
      const name = random.pick(NAMESPACES);
      const keys = keysOf(SHELVES.filter(({ namespace }) => namespace === name));
      return { method: 'clear', keys, invalidate: () => pool.namespace(name).clear() };
    }
    const { name, namespace, keys, isTagged } = random.pick(SHELVES);
    if (isTagged && random.chance(0.35)) {
      return { method: 'tag', keys, invalidate: () => pool.invalidateTags(name) };
    }
    const key = random.pick(keys);
    return {
      method: 'delete',
      keys: [key],
      invalidate: () => pool.namespace(namespace).delete(key),
    };
  }
}
