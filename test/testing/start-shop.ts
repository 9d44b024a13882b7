import { HoardTester, HoardTestingModule, mockPool } from '../../lib/entries/testing.js';
import type { HoardTestingOptions } from '../../lib/entries/testing.js';
import { CacheManager } from '../../lib/index.js';
import { boot } from '../support/nest-app.js';
import { Catalog, Prices, Products, Shop } from './shop.js';

const logger = { warn() {}, error() {} };

export async function startShop(options: HoardTestingOptions = {}, providers = [Shop]) {
  const pools = [mockPool(Products, { 1: 'desk' }, { tags: 'product:1' }), Prices];
  const app = await boot({
    imports: [HoardTestingModule.forRoot({ pools, logger, ...options })],
    providers,
  });
  return {
    app,
    tester: app.get(HoardTester),
    manager: app.get(CacheManager),
    shop: app.get(providers[0]),
    catalog: app.get(Catalog),
    products: app.get(Products),
    prices: app.get(Prices),
  };
}
