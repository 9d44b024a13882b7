import { BUS, HOST, MEMORY, SHARED } from './layers.js';
import type { Mutation } from './mutation.js';
import { LAYER_OUTAGES, OUTAGES } from './outages.js';
import { RELOADS } from './reloads.js';
import { RULES } from './rules.js';

const inScenarios = (mutations: Record<string, Mutation>, ...scenarios: string[]) =>
  Object.entries(mutations).map(([name, apply]) => ({ name, apply, scenarios }));

/** Each fault, with the scenarios in which it has to show. */
export const MUTATIONS = [
  ...inScenarios(RULES, 'one key', 'result tags', 'updating methods'),
  ...inScenarios(RELOADS, 'reloads', 'reloads in batches'),
  ...inScenarios(OUTAGES, 'outages'),
  ...inScenarios(LAYER_OUTAGES, 'failing layers'),
  ...inScenarios(MEMORY, 'memory layer'),
  ...inScenarios(SHARED, 'shared layer'),
  ...inScenarios(HOST, 'host layer'),
  ...inScenarios(BUS, 'failing bus'),
];
