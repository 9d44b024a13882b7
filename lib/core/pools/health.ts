import type { HealthStatus, StoreHealth } from '../engine/check-up.js';
import type { Engine } from '../engine/engine.js';

export interface HoardHealth {
  /** That of the worst store. */
  readonly status: HealthStatus;
  readonly stores: Readonly<Record<string, StoreHealth>>;
}

const WORST_FIRST: readonly HealthStatus[] = ['down', 'degraded'];

export async function healthOf(engines: readonly Engine[]): Promise<HoardHealth> {
  const stores = await Promise.all(
    engines.map(async ({ store, checkUp }) => [store.name, await checkUp.run()] as const),
  );
  const status = WORST_FIRST.find((each) => stores.some(([, store]) => store.status === each));
  return { status: status ?? 'up', stores: Object.fromEntries(stores) };
}
