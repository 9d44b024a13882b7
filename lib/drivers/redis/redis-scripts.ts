import { createHash } from 'node:crypto';
import { RECORD_ID_LENGTH, RECORD_ID_OFFSET } from '../../core/driver.js';
import { OPEN } from './connection-mark.js';
import type { Sender } from './redis-link.js';

/** The last argument of every script is the mark of the connection that it was meant for. */
const REFUSE_IF_RESENT = `if ARGV[#ARGV] ~= '${OPEN}' then
  return redis.error_reply('ERR the connection closed before the answer came')
end`;

export class RedisScript {
  private readonly source: string;
  private readonly sha: string;

  constructor(body: string) {
    this.source = REFUSE_IF_RESENT + body;
    this.sha = createHash('sha1').update(this.source).digest('hex');
  }

  /** A server that lacks the script has run nothing, so sending it in full repeats nothing. */
  async run(
    server: Sender,
    keys: readonly string[],
    args: readonly (string | Buffer)[],
  ): Promise<unknown> {
    try {
      return await server.use((client, mark) =>
        client.evalsha(this.sha, keys.length, ...keys, ...args, mark),
      );
    } catch (error) {
      if (!(error as Error).message.startsWith('NOSCRIPT')) throw error;
      return server.use((client, mark) =>
        client.eval(this.source, keys.length, ...keys, ...args, mark),
      );
    }
  }
}

const ID_END = RECORD_ID_OFFSET + RECORD_ID_LENGTH;

/** The conditions of a change. Any other is `=` and the id that must be there. */
export const ALWAYS = '*';
export const IF_ABSENT = '-';

/**
 * For each key: a condition, the new bytes or nothing to remove, and milliseconds to live or
 * nothing for ever. A key of another Redis type counts as absent, as it does to MGET.
 */
export const CHANGE = new RedisScript(`
local done = {}
for index, key in ipairs(KEYS) do
  local condition, bytes, ttl = ARGV[index * 3 - 2], ARGV[index * 3 - 1], ARGV[index * 3]
  local met = condition == '${ALWAYS}'
  if not met then
    local id = redis.pcall('GETRANGE', key, ${RECORD_ID_OFFSET}, ${ID_END - 1})
    if type(id) ~= 'string' or (id == '' and redis.call('EXISTS', key) == 0) then
      met = condition == '${IF_ABSENT}'
    else
      met = condition == '=' .. id
    end
  end
  if met then
    if bytes == '' then redis.call('UNLINK', key)
    elseif ttl == '' then redis.call('SET', key, bytes)
    else redis.call('SET', key, bytes, 'PX', ttl) end
  end
  done[index] = met and 1 or 0
end
return done`);

/** Takes the counter as it was read, the amount and the next id. Its last 16 bytes are the count. */
export const INCREMENT = new RedisScript(`
local stored = redis.call('GET', KEYS[1])
local body = string.sub(ARGV[1], ${ID_END + 1}, -17)
if not stored or string.sub(stored, ${ID_END + 1}, -17) ~= body then return false end
local count, negated = struct.unpack('>dd', string.sub(stored, -16))
local sum = count + tonumber(ARGV[2])
if count ~= -negated or math.abs(sum) > ${Number.MAX_SAFE_INTEGER} then return false end
local head = string.sub(stored, 1, ${RECORD_ID_OFFSET}) .. ARGV[3]
redis.call('SET', KEYS[1], head .. body .. struct.pack('>dd', sum, -sum), 'KEEPTTL')
return string.format('%.0f', sum)`);

const BUS_LIFETIME = 24 * 3_600_000;

/**
 * Takes a channel, 1 for a message or 0 for an echo, the text, and a series for a counter that is
 * new. It starts with a write that a full server allows, after which it allows the rest.
 */
export const SEND = new RedisScript(`
redis.call('PEXPIRE', KEYS[1], ${BUS_LIFETIME})
if redis.call('HSETNX', KEYS[1], 'series', ARGV[4]) == 1 then
  redis.call('PEXPIRE', KEYS[1], ${BUS_LIFETIME})
end
local number = string.format('%.0f', redis.call('HINCRBY', KEYS[1], 'number', ARGV[2]))
local series = redis.call('HGET', KEYS[1], 'series')
redis.call('PUBLISH', ARGV[1], series .. ' ' .. number .. ' ' .. ARGV[3])`);
