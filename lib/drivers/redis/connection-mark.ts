import type { RedisClient } from './redis-client.js';

export const OPEN = '1';

const marks = new WeakMap<RedisClient, Buffer>();

/**
 * One byte that reads `OPEN` until the client's present connection closes. By default a user's
 * client sends unanswered commands again when it reconnects, which would count an increment twice.
 * It encodes their arguments anew, so a script that carries the mark can tell, and do nothing.
 */
export function markOf(client: RedisClient): Buffer {
  const known = marks.get(client);
  if (known) return known;
  const mark = Buffer.alloc(1, OPEN);
  const wipe = (): void => {
    mark.fill(0);
    marks.delete(client);
    client.off('close', wipe);
  };
  marks.set(client, mark);
  client.on('close', wipe);
  return mark;
}
