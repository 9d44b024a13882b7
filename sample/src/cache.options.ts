import type { HoardOptions } from 'nestjs-hoard';
import { Categories, Products } from './pools.js';

/** Shared by the app and the `hoard` command. */
export const cacheOptions: HoardOptions = {
  store: process.env.CACHE_URL,
  prefix: 'shop',
  pools: [Products, Categories],
};
