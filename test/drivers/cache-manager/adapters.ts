import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** A Keyv store adapter that answers later, as one on a network does, and cannot iterate. */
export class RemoteAdapter extends EventEmitter {
  opts = {};
  data = new Map();
  ttls = new Map();

  async get(key) {
    await nextTurn();
    return this.data.get(key);
  }

  async getMany(keys) {
    return Promise.all(keys.map((key) => this.get(key)));
  }

  async set(key, value, ttl) {
    await nextTurn();
    if (typeof value !== 'string') throw new Error('not text');
    if (!/^[!-~]{1,250}$/.test(key)) throw new Error('bad key');
    this.data.set(key, value);
    this.ttls.set(key, ttl);
  }

  async delete(key) {
    await nextTurn();
    return this.data.delete(key);
  }

  async clear() {
    this.data.clear();
  }
}

export class IterableAdapter extends RemoteAdapter {
  override opts = { dialect: 'sqlite' };

  async *iterator() {
    yield* this.data;
  }
}
