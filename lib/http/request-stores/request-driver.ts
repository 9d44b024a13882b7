import { checkOptionNames } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { memoryDriver, type MemoryDriverOptions } from '../../drivers/memory/memory-driver.js';
import { requestBoundRecipe } from './request-bound-recipe.js';

/** Keeps entries in memory for the current HTTP request. The limits are those of each request. */
export function requestDriver(options: MemoryDriverOptions = {}): DriverRecipe {
  checkOptionNames(options, ['maxItems', 'maxSize', 'isolation'], 'requestDriver');
  const memory = { ...memoryDriver(options), name: 'request' };
  const recipe = (): DriverRecipe => memory;
  return requestBoundRecipe('request', (request) => ({ holder: request, recipe }));
}
