import { TTL_MS } from '../workload.js';
import { importFromRoot } from './import-from-root.js';

const { Cluster, Redis } = await importFromRoot('ioredis');

export function open({ url, nodes, prefix, pipelined = false, load }) {
  const client = nodes ? new Cluster(nodes) : new Redis(url, { enableAutoPipelining: pipelined });
  const set = (key, value) => client.set(`${prefix}:${key}`, JSON.stringify(value), 'PX', TTL_MS);
  return {
    async get(key) {
      const text = await client.get(`${prefix}:${key}`);
      if (text !== null) return JSON.parse(text);
      const value = await load(key);
      await set(key, value);
      return value;
    },
    set,
    close: () => client.quit(),
  };
}
