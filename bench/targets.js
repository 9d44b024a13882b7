import { median } from './statistics.js';

const speedOf = (rows, id) => median(rows.find((row) => row.id === id)?.samples ?? []);

const faster = (caseId, least, against, theirs, ours = 'hoard') => ({
  caseId,
  least,
  against,
  ratio: (rows) => speedOf(rows, ours) / speedOf(rows, theirs),
});

const fasterThanPeers = (caseId, least) => ({
  caseId,
  least,
  against: 'the fastest peer',
  ratio: (rows) => {
    const peers = rows.filter(({ role }) => role === 'peer').map(({ samples }) => median(samples));
    return peers.length > 0 ? speedOf(rows, 'hoard') / Math.max(...peers) : NaN;
  },
});

const clears = (id, against) => ({
  caseId: 'clear',
  most: 2,
  against: `the time for 100 entries (${against})`,
  ratio: (rows) => {
    const row = rows.find((each) => each.id === id);
    return row ? median(row.many) / median(row.few) : NaN;
  },
});

const scales = (caseId, limit) => ({
  caseId,
  most: 1,
  against: `the growth in cost of ${limit}`,
  ratio: (rows) => {
    const growth = (id) => speedOf(rows, id) / speedOf(rows, `${id}-10x`);
    return growth('hoard') / growth(limit);
  },
});

/** A ratio is NaN if one of its contenders did not run. */
export const TARGETS = [
  faster('memory-hit', 2, 'cache-manager', 'cache-manager'),
  faster('memory-hit', 20, 'bentocache', 'bentocache'),
  faster('counting', 0.95, 'a hit that is not counted', 'hoard-uncounted'),
  faster('cacheable-hit', 1.5, 'cache-manager (number)', 'cache-manager', 'hoard-cacheable'),
  faster('cacheable-hit', 1.5, 'cache-manager (string)', 'cache-manager', 'hoard-cacheable-text'),
  faster('reference-hit', 0.6, 'layered-loader', 'layered-loader', 'hoard-reference'),
  faster('local-hit', 0.8, "Hoard's memory hit", 'hoard-memory'),
  faster('redis-hit-1', 0.85, 'bare ioredis', 'ioredis'),
  fasterThanPeers('redis-hit-64', 2),
  faster('redis-hit-64', 1, 'auto-pipelined ioredis', 'ioredis-pipelined'),
  faster('redis-tags', 0.85, "Hoard's untagged hit", 'hoard-untagged'),
  faster('redis-tags', 15, 'bentocache', 'bentocache'),
  faster('redis-miss', 1, 'bentocache', 'bentocache'),
  faster('redis-set', 1, 'cache-manager', 'cache-manager'),
  faster('memcached-hit', 1, 'the bare client', 'memcached'),
  scales('memory-scale', 'lru-cache'),
  scales('redis-scale', 'ioredis'),
  clears('hoard-memory-pool', 'pool, memory'),
  clears('hoard-memory-tag', 'tag, memory'),
  clears('hoard-redis-pool', 'pool, Redis'),
  clears('hoard-redis-tag', 'tag, Redis'),
];
