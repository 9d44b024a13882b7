import { realpath } from 'node:fs/promises';
import { systemClock, within } from '../../core/clock.js';
import { loadClient } from '../common/load-client.js';
import { makeFolder } from '../common/make-folder.js';
import { type LmdbClient, type LmdbTable, openTable } from './lmdb-client.js';

export interface Environment {
  readonly client: LmdbClient;
  readonly table: LmdbTable;
  release(): Promise<void>;
}

interface Shared {
  readonly client: LmdbClient;
  readonly table: LmdbTable;
  users: number;
  closing?: Promise<void>;
}

/** Closing waits for writes, which wait for as long as a paused process has the write lock. */
export const CLOSING_TIME = 1000;

const OPTIONS = {
  noSubdir: false,
  permissionsMode: 0o600,
  maxReaders: 1024,
  // Each such batch has a promise that nobody can handle, so a failed commit would end the process.
  eventTurnBatching: false,
};
const REGISTRY = Symbol.for('nestjs-hoard.lmdb.environments');

/**
 * Opening takes the write lock on the main thread, where a transaction of another handle on the
 * same file may be waiting to run. So a thread has one handle for each folder, which the ESM and
 * CommonJS builds share too.
 */
export async function openEnvironment(folder: string): Promise<Environment> {
  const { open } = await loadClient('lmdb', () => import('lmdb'));
  await makeFolder(folder, 0o700);
  const path = await realpath(folder);
  const registry = ((globalThis as { [REGISTRY]?: Map<string, Shared> })[REGISTRY] ??= new Map<
    string,
    Shared
  >());
  const closing = registry.get(path)?.closing;
  if (closing) await within(systemClock, CLOSING_TIME, closing);
  if (registry.get(path)?.closing) throw new Error('It is still being closed.');

  let shared = registry.get(path);
  if (!shared) {
    const client: LmdbClient = open({ path, ...OPTIONS });
    registry.set(path, (shared = { client, table: openTable(client), users: 0 }));
  }
  const used = shared;
  used.users++;
  return {
    client: used.client,
    table: used.table,
    async release() {
      if (--used.users > 0) return;
      await (used.closing = used.client.close().finally(() => registry.delete(path)));
    },
  };
}

export function borrowEnvironment(client: LmdbClient): Environment {
  return { client, table: openTable(client), release: async () => undefined };
}
