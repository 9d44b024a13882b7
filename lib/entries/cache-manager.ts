export type { CacheManagerBackEnd } from '../drivers/cache-manager/back-end.js';
export {
  cacheManagerDriver,
  type CacheManagerDriverOptions,
} from '../drivers/cache-manager/cache-manager-driver.js';
export { asCacheManager } from '../migration/as-cache-manager.js';
export { asKeyvStore, type KeyvStore } from '../migration/as-keyv-store.js';
export type { CacheManagerAdapter } from '../migration/cache-manager-adapter.js';
export { provideCacheManager } from '../migration/provide-cache-manager.js';
export type { WrapOptions } from '../migration/cache-manager-adapter.js';
