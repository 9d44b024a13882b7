import { promisify } from 'node:util';
import { TTL_SECONDS } from '../workload.js';
import { importFromRoot } from './import-from-root.js';

const { default: Memcached } = await importFromRoot('memcached');

export function open({ host, port, prefix, load }) {
  const client = new Memcached(`${host}:${port}`);
  const read = promisify(client.get.bind(client));
  const write = promisify(client.set.bind(client));
  return {
    async get(key) {
      const text = await read(`${prefix}:${key}`);
      if (text !== undefined) return JSON.parse(text);
      const value = await load(key);
      await write(`${prefix}:${key}`, JSON.stringify(value), TTL_SECONDS);
      return value;
    },
    close: () => client.end(),
  };
}
