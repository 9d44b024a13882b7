import type { Policy } from '../../core/engine/policy.js';
import { withOptions } from '../../core/pools/entry-options.js';

const MAY_VARY = ['ttl', 'tags', 'resultTags', 'unless'];

/** Lays those of a decorator's entry options that are plain values over `base`. */
export function fixedPolicy(base: Policy, options: object): Policy {
  const fixed = Object.entries(options).filter(
    ([name, value]) => !(MAY_VARY.includes(name) && typeof value === 'function'),
  );
  return withOptions(base, Object.fromEntries(fixed));
}
