import type { ActionName } from './actions.js';

/** The conditions of a run. What a scenario leaves open, the seed decides. */
export interface Scenario {
  readonly name: string;
  /** Drawn from evenly, so one that is listed twice is twice as likely. */
  readonly actions: readonly ActionName[];
  readonly paths: readonly string[];
  /** The share of runs in which rows have a tag that only the result tells. */
  readonly resultTags: number;
  /** The share of loads that outlast a lease. */
  readonly slowLoads: number;
  /** The share of store calls that fail or time out. */
  readonly storeFaults: number;
  readonly mostEvictions: number;
}

const READS = ['get', 'has', 'getMany', 'getItem', 'rememberMany', 'lockAndSet', 'touch'] as const;
const WRITES = ['delete', 'set', 'put', 'clear', 'invalidateTags'] as const;

const EVERYTHING: Scenario = {
  name: 'everything',
  actions: [...READS, ...WRITES, ...times(6, 'remember')],
  paths: ['shop/a', 'shop/items/a', 'shop/items/tenant/a', 'shop/items/tenant/b'],
  resultTags: 0.5,
  slowLoads: 0.01,
  storeFaults: 0,
  mostEvictions: 4,
};

const ONE_KEY: Scenario = { ...EVERYTHING, name: 'one key', paths: ['shop/items/tenant/a'] };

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
];

function times(count: number, action: ActionName): ActionName[] {
  return Array.from({ length: count }, () => action);
}
