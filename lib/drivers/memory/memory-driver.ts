import {
  checkChoice,
  checkCount,
  checkOptionNames,
  invalidOption,
} from '../../core/checks/options.js';
import { parseSize, type Size } from '../../core/checks/size.js';
import type { DriverRecipe } from '../../core/driver.js';
import { MemoryStore } from './memory-store.js';

export interface MemoryDriverOptions {
  /** The most entries to keep. 100,000. */
  maxItems?: number;
  /** The most memory to use, by estimate. `'64mb'`. */
  maxSize?: Size;
  /**
   * `'copy'`, the default, gives each caller a value of its own. `'reference'` hands out the
   * stored object itself: faster, but a change to it reaches every other caller.
   */
  isolation?: 'copy' | 'reference';
}

/** Below this, an entry and its scopes do not fit together, and nothing would ever be cached. */
const SMALLEST_SIZE = 4096;

/** Keeps entries in this process, and evicts the least recently used. */
export function memoryDriver(options: MemoryDriverOptions = {}): DriverRecipe {
  checkOptionNames(options, ['maxItems', 'maxSize', 'isolation'], 'memoryDriver');
  checkCount('maxItems', options.maxItems);
  checkChoice('isolation', options.isolation, ['copy', 'reference']);
  const maxItems = options.maxItems ?? 100_000;
  const maxSize = parseSize('maxSize', options.maxSize ?? '64mb');
  if (maxSize < SMALLEST_SIZE) {
    throw invalidOption('maxSize', 'at least "4kb" (a bare number is bytes)', options.maxSize);
  }
  return {
    name: 'memory',
    keeps: options.isolation === 'reference' ? 'references' : 'copies',
    // A larger value would leave no room for the scopes that it depends on.
    maxRecordSize: Math.floor(maxSize / 2),
    open: (context) => new MemoryStore(context, maxItems, maxSize),
  };
}
