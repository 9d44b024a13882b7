import type { ActionName } from './actions.js';

export type Layer = 'memory' | 'host' | 'shared';

/** The conditions of a run. What a scenario leaves open, the seed decides. */
export interface Scenario {
  readonly name: string;
  /** Drawn from evenly, so one that is listed twice is twice as likely. */
  readonly actions: readonly ActionName[];
  readonly paths: readonly string[];
  /** The choices of how many call at once. With few, no other call hides what one did wrong. */
  readonly clients: readonly number[];
  /** The share of runs in which rows have a tag that only the result tells. */
  readonly resultTags: number;
  /** The share of loads that outlast a lease. */
  readonly slowLoads: number;
  /** The share of store calls that fail or time out. */
  readonly storeFaults: number;
  readonly mostEvictions: number;
  /** Of one layer, one server, the bus or a subscription; for one process or for all. */
  readonly mostOutages: number;
  /** The share of runs in which the last layer has several servers. */
  readonly severalServers: number;
  /** The share of loads and writes that have short lifetimes and stale options. */
  readonly stale: number;
  /** The choices of what to put in front of the store. */
  readonly layers: readonly (readonly Layer[])[];
  /** The share of runs that have a bus. */
  readonly bus: number;
  /** The share of messages and echoes that are lost. Some more are late. */
  readonly busFaults: number;
  /** The share of invalidations that get a read before them, and one as soon as they must hold. */
  readonly followUps: number;
  /** What has to happen in its runs, besides hits and invalidations. */
  readonly shows: readonly string[];
}

const READS = ['get', 'has', 'getMany', 'getItem', 'rememberMany', 'lockAndSet', 'touch'] as const;
const WRITES = ['delete', 'set', 'put', 'clear', 'invalidateTags'] as const;

const EVERYTHING: Scenario = {
  name: 'everything',
  actions: [...READS, ...WRITES, ...times(6, 'remember')],
  paths: ['shop/a', 'shop/items/a', 'shop/items/tenant/a', 'shop/items/tenant/b'],
  clients: [8],
  resultTags: 0.5,
  slowLoads: 0.01,
  storeFaults: 0,
  mostEvictions: 4,
  mostOutages: 0,
  severalServers: 0,
  stale: 0,
  layers: [[]],
  bus: 0,
  busFaults: 0,
  followUps: 0,
  shows: ['sharedLoads', 'awaitedLoads', 'refusedWrites'],
};

const ONE_KEY: Scenario = { ...EVERYTHING, name: 'one key', paths: ['shop/items/tenant/a'] };

const RELOADS: Scenario = {
  ...ONE_KEY,
  name: 'reloads',
  actions: [...WRITES, 'get', 'touch', ...times(12, 'remember')],
  clients: [3, 6],
  mostEvictions: 1,
  stale: 1,
  followUps: 0.5,
  shows: ['staleHits', 'reloads', 'sharedLoads', 'refusedWrites'],
};

const LAYERS: Scenario = {
  ...ONE_KEY,
  name: 'memory layer',
  actions: [
    ...READS,
    ...WRITES,
    ...WRITES,
    'set',
    'delete',
    ...times(4, 'get'),
    ...times(4, 'remember'),
  ],
  paths: ['shop/a'],
  clients: [1, 2, 3, 6],
  slowLoads: 0,
  mostEvictions: 2,
  stale: 0.15,
  layers: [['memory']],
  bus: 0.7,
  followUps: 0.8,
  shows: ['localHits', 'refusedWrites'],
};

const SHARED: Layer[][] = [['shared'], ['memory', 'shared']];
const HOSTS: Layer[][] = [['host'], ['memory', 'host'], ['memory', 'host', 'shared']];

export const SCENARIOS: readonly Scenario[] = [
  EVERYTHING,
  ONE_KEY,
  {
    ...ONE_KEY,
    name: 'result tags',
    actions: ['get', 'delete', ...times(2, 'invalidateTags'), ...times(5, 'remember')],
    paths: ['shop/a', 'shop/b'],
    resultTags: 1,
    slowLoads: 0,
    mostEvictions: 1,
  },
  {
    ...ONE_KEY,
    name: 'updating methods',
    actions: [...WRITES, 'get', 'lockAndSet', ...times(3, 'put'), ...times(4, 'remember')],
  },
  {
    ...EVERYTHING,
    name: 'overlapping batches',
    actions: [...WRITES, 'getMany', 'remember', ...times(6, 'rememberMany')],
    paths: ['shop/a', 'shop/b', 'shop/c'],
  },
  { ...ONE_KEY, name: 'failing store', storeFaults: 0.04 },
  RELOADS,
  {
    ...RELOADS,
    name: 'reloads in batches',
    actions: [...WRITES, 'remember', ...times(12, 'rememberMany')],
    paths: ['shop/a', 'shop/b', 'shop/c'],
    storeFaults: 0.005,
  },
  {
    ...ONE_KEY,
    name: 'outages',
    actions: LAYERS.actions,
    clients: [1, 2, 3, 6],
    storeFaults: 0.01,
    mostOutages: 3,
    severalServers: 0.6,
    stale: 0.3,
    followUps: 0.8,
    shows: ['replays'],
  },
  LAYERS,
  { ...LAYERS, name: 'shared layer', layers: SHARED, shows: ['localHits', 'sharedCopyHits'] },
  { ...LAYERS, name: 'host layer', layers: HOSTS, shows: ['localHits', 'sharedCopyHits'] },
  {
    ...LAYERS,
    name: 'failing bus',
    layers: [['memory'], ['memory'], ...HOSTS],
    bus: 1,
    busFaults: 0.15,
    mostOutages: 3,
    shows: ['localHits', 'gaps'],
  },
  {
    ...LAYERS,
    name: 'failing layers',
    paths: ['shop/a', 'shop/items/tenant/a'],
    layers: [['memory'], ...SHARED, ...SHARED, ...HOSTS],
    storeFaults: 0.02,
    busFaults: 0.03,
    mostOutages: 3,
    severalServers: 0.3,
    stale: 0.3,
    shows: ['localHits', 'sharedCopyHits', 'replays', 'layerReplays'],
  },
];

/** Whether calls can fail, and so invalidations be queued. */
export function isTroubled({ storeFaults, mostOutages }: Scenario): boolean {
  return storeFaults > 0 || mostOutages > 0;
}

function times(count: number, action: ActionName): ActionName[] {
  return Array.from({ length: count }, () => action);
}
