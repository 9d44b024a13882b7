import { connect } from 'node:net';
import { afterAll, beforeAll } from '@jest/globals';
import { startMemcached } from '../../support/servers/memcached.js';

/** A server for the surrounding suite. `send` runs commands on it, past Hoard and the package. */
export function withMemcached(extraArgs = []) {
  const memcached = { server: undefined, send: (commands) => send(memcached.server, commands) };
  beforeAll(async () => {
    memcached.server = await startMemcached(extraArgs);
  });
  afterAll(() => memcached.server.stop());
  return memcached;
}

export async function send(server, commands) {
  const socket = connect(server.port, '127.0.0.1').setEncoding('latin1');
  socket.write(`${commands}\r\nquit\r\n`, 'latin1');
  return (await socket.toArray()).join('');
}

export async function statOf(server, name) {
  return Number(new RegExp(`STAT ${name} (\\d+)`).exec(await send(server, 'stats'))[1]);
}
