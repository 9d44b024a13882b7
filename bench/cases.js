// A contender names its file in contenders/, and may override any setting of its case.
const entrant = (role, library, label, id = library) => ({ id, role, library, label });
const variant = (base, suffix, detail, settings) => ({
  ...base,
  id: `${base.id}-${suffix}`,
  label: `${base.label}, ${detail}`,
  ...settings,
});

const hoard = entrant('hoard', 'hoard', 'Hoard');
const cacheable = entrant('hoard', 'hoard-nest', 'Hoard, `@Cacheable`', 'hoard-cacheable');
const cacheManager = entrant('peer', 'cache-manager', 'cache-manager');
const bentocache = entrant('peer', 'bentocache', 'bentocache');
const dedupe = entrant('peer', 'async-cache-dedupe', 'async-cache-dedupe');
const layeredLoader = entrant('peer', 'layered-loader', 'layered-loader');
const lru = entrant('limit', 'lru-cache', 'bare lru-cache');
const ioredis = entrant('limit', 'ioredis', 'bare ioredis');
const memcached = entrant('limit', 'memcached', 'bare memcached');

const reference = variant(hoard, 'reference', "`isolation: 'reference'`", { shares: true });
const sharingBentocache = variant(bentocache, 'reference', '`serialize: false`', { shares: true });
const pipelined = variant(ioredis, 'pipelined', 'auto-pipelined', { pipelined: true });
const tenfold = (base) => variant(base, '10x', '10,000 keys', { keys: 10_000 });
const on = (store, name, base = hoard) => variant(base, store, name, { store });

const PEERS = [cacheManager, bentocache, dedupe, layeredLoader];
const STORES = [
  on('file', 'files'),
  on('lmdb', 'LMDB'),
  on('sqlite', 'SQLite'),
  on('postgres', 'PostgreSQL'),
  on('mysql', 'MariaDB'),
  on('cluster', 'Redis Cluster'),
  on('cluster', 'Redis Cluster', ioredis),
];
const MEMORY = { store: 'memory' };
const REDIS = { store: 'redis', callers: 64 };
// 1,000 of them would not fit in the default memory store.
const LARGE = { value: 'large', keys: 100 };
const TYPED = { value: 'typed' };

function speed(id, title, settings, contenders) {
  const defaults = { operation: 'hit', value: 'small', keys: 1000, callers: 1, tags: 0 };
  return { kind: 'speed', id, title, settings: { ...defaults, ...settings }, contenders };
}

export const CASES = [
  speed('memory-hit', 'Memory hit', MEMORY, [hoard, ...PEERS, lru]),
  speed('counting', 'What counting costs a memory hit', MEMORY, [
    hoard,
    variant(hoard, 'uncounted', 'not counting', { uncounted: true }),
  ]),
  speed('cacheable-hit', 'Memory hit through `@Cacheable`, default key', MEMORY, [
    { ...cacheable, label: 'Hoard, number argument' },
    { ...cacheable, id: 'hoard-cacheable-text', label: 'Hoard, string argument', byText: true },
    cacheManager,
  ]),
  speed('reference-hit', 'Memory hit without a copy', MEMORY, [
    reference,
    sharingBentocache,
    layeredLoader,
    lru,
  ]),
  speed('local-hit', 'Local hit, memory over Redis', { store: 'layered' }, [
    hoard,
    on('memory', 'memory alone'),
    cacheManager,
    bentocache,
    layeredLoader,
  ]),
  speed('redis-hit-1', 'Redis hit, 1 caller', { store: 'redis' }, [hoard, ...PEERS, ioredis]),
  speed('redis-hit-64', 'Redis hit, 64 callers', REDIS, [hoard, ...PEERS, ioredis, pipelined]),
  speed('redis-tags', 'Redis hit with 3 tags, 64 callers', { ...REDIS, tags: 3 }, [
    hoard,
    variant(hoard, 'shared-tags', 'the same 3 tags on all', { sharesTags: true }),
    variant(hoard, 'untagged', 'no tags', { tags: 0 }),
    bentocache,
    dedupe,
  ]),
  speed('redis-miss', 'Redis miss and fill, 64 callers', { ...REDIS, operation: 'miss' }, [
    hoard,
    ...PEERS,
    ioredis,
  ]),
  speed('redis-set', 'Redis `set`, 64 callers', { ...REDIS, operation: 'set' }, [
    hoard,
    ...PEERS,
    ioredis,
  ]),
  speed('memcached-hit', 'Memcached hit, 64 callers', { store: 'memcached', callers: 64 }, [
    hoard,
    memcached,
  ]),
  speed('memory-large', 'Memory hit, 100 KB', { ...MEMORY, ...LARGE }, [
    hoard,
    reference,
    ...PEERS,
  ]),
  speed('redis-large', 'Redis hit, 100 KB, 16 callers', { ...REDIS, ...LARGE, callers: 16 }, [
    hoard,
    ...PEERS,
    ioredis,
  ]),
  speed('memory-typed', 'Memory hit, dates and classes', { ...MEMORY, ...TYPED }, [
    hoard,
    ...PEERS,
  ]),
  speed('redis-typed', 'Redis hit, dates and classes, 64 callers', { ...REDIS, ...TYPED }, [
    hoard,
    ...PEERS,
    ioredis,
  ]),
  speed('memory-scale', 'Memory hit, 1,000 and 10,000 keys', MEMORY, [
    hoard,
    tenfold(hoard),
    lru,
    tenfold(lru),
  ]),
  speed('redis-scale', 'Redis hit, 1,000 and 10,000 keys, 64 callers', REDIS, [
    hoard,
    tenfold(hoard),
    ioredis,
    tenfold(ioredis),
  ]),
  speed('stores-hit-1', 'Other stores: hit, 1 caller', {}, STORES),
  speed('stores-hit-64', 'Other stores: hit, 64 callers', { callers: 64 }, STORES),
  speed('stores-set', 'Other stores: `set`, 64 callers', { callers: 64, operation: 'set' }, STORES),
  {
    kind: 'clear',
    id: 'clear',
    title: 'Clearing a pool or a tag',
    contenders: [on('memory', 'memory'), on('redis', 'Redis')],
  },
  {
    kind: 'size',
    id: 'memory-size',
    title: 'Bytes per entry in memory',
    settings: MEMORY,
    contenders: [hoard, reference, ...PEERS, lru],
  },
  {
    kind: 'size',
    id: 'redis-size',
    title: 'Bytes per entry in Redis',
    settings: REDIS,
    contenders: [hoard, variant(hoard, 'tagged', '3 tags', { tags: 3 }), ...PEERS, ioredis],
  },
  {
    kind: 'correctness',
    id: 'correctness',
    title: 'Correctness',
    settings: REDIS,
    contenders: [hoard, ...PEERS],
  },
];
