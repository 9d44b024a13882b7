import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { startMemcached } from '../../support/servers/memcached.js';
import { startGroup } from '../../support/servers/redis-admin.js';
import { pause, repeatDuringOutage, restart } from './faults.js';

/** One page for each size of item, and no shelter for the items that are in use. */
const SMALL = ['-m', '2', '-o', 'no_lru_maintainer,no_slab_reassign'];
const PAGE = 2 ** 20;
const ITEM_OVERHEAD = 70;
/** An item evicts only others of about its size. */
const FILLER_SIZES = [40, 70, 110, 160, 220, 300, 400];

export function memcached(random) {
  return startGroup(async (servers) => {
    while (servers.length < 2) servers.push(await startMemcached(SMALL));
    return {
      connection: { url: `memcached://${servers.map(({ address }) => address).join(',')}` },
      async answers() {
        const replies = servers.map((server) => send(server, 'set probe 0 0 1\r\n1\r\n'));
        return (await Promise.all(replies)).every((reply) => reply.startsWith('STORED'));
      },
      faults: {
        pause: () => pause(random.pick(servers)),
        wipe: () => restart(random.pick(servers)),
        evict: () => evict(random.pick(servers)),
      },
    };
  });
}

async function evict(server) {
  const before = await evictionsOfUsedItems(server);
  let round = 0;
  await repeatDuringOutage(300, async () => {
    for (const size of FILLER_SIZES) await send(server, pageOfFiller(size, round++));
  });
  if ((await evictionsOfUsedItems(server)) === before)
    throw new Error('Memcached evicted nothing.');
}

function pageOfFiller(size, round) {
  const rest = ` 0 0 ${size} noreply\r\n${'x'.repeat(size)}\r\n`;
  const length = Math.ceil(PAGE / (size + ITEM_OVERHEAD));
  return Array.from({ length }, (_, index) => `set ${round}:${index}${rest}`).join('');
}

async function evictionsOfUsedItems(server) {
  const stats = await send(server, 'stats\r\n');
  const figure = (name) => Number(new RegExp(`STAT ${name} (\\d+)`).exec(stats)[1]);
  return figure('evictions') - figure('evicted_unfetched');
}

function send({ port }, commands) {
  return text(connect(port, '127.0.0.1').end(commands));
}
