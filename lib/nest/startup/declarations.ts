import type { ModulesContainer } from '@nestjs/core';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import type { HoardOptions } from '../../core/pools/hoard-options.js';
import type { PoolSpec } from '../../core/pools/pool-definition.js';
import { DECLARATION } from '../tokens.js';

/** What each of Hoard's modules says about itself. All are known before any provider is made. */
export type Declaration =
  | { readonly kind: 'root'; readonly isGlobal: boolean; readonly pools: readonly PoolSpec[] }
  | { readonly kind: 'feature'; readonly pools: readonly PoolSpec[] }
  | {
      /** Makes the app's managers in another way, and stands in where there is no root. */
      readonly kind: 'override';
      readonly pools: readonly PoolSpec[];
      /** Whether the stores are opened at start-up, and the warmers run by themselves. */
      readonly connects: boolean;
      readonly runsWarmers: boolean;
      createManager(options: HoardOptions, hasRoot: boolean): CacheManager;
    };

export function declarationsIn<Kind extends Declaration['kind']>(
  modules: ModulesContainer,
  ...kinds: Kind[]
): Extract<Declaration, { kind: Kind }>[] {
  return Array.from(
    modules.values(),
    (module) => module.providers.get(DECLARATION)?.instance as Declaration | undefined,
  ).filter((found): found is Extract<Declaration, { kind: Kind }> =>
    kinds.includes(found?.kind as Kind),
  );
}
