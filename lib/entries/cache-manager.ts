export type { CacheManagerBackEnd } from '../drivers/cache-manager/back-end.js';
export {
  cacheManagerDriver,
  type CacheManagerDriverOptions,
} from '../drivers/cache-manager/cache-manager-driver.js';
