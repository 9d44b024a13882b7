// Compiled with the examples, never run.
import type { Cache as NestCache } from '@nestjs/cache-manager';
import type { ModuleMetadata } from '@nestjs/common';
import type { Cache } from 'cache-manager';
import { Keyv, type KeyvStoreAdapter } from 'keyv';
import { asCacheManager, asKeyvStore, provideCacheManager } from 'nestjs-hoard/cache-manager';

export const cache: Cache = asCacheManager(products);
export const nestCache: NestCache = asCacheManager(pool);
export const adapter: KeyvStoreAdapter = asKeyvStore(products);
export const keyvs = [new Keyv(asKeyvStore(pool)), new Keyv({ store: asKeyvStore(pool) })];
export const metadata: ModuleMetadata = {
  imports: [provideCacheManager(), provideCacheManager(Products), provideCacheManager('catalog')],
  providers: [provideCacheManager(Products)],
};

const own = asCacheManager(pool);
export const loaded: Product = await own.wrap('k', async () => desk, { ttl: (it) => it.price });
export const expires: number | undefined = (await own.wrap('k', () => 1, { raw: true })).expires;
// @ts-expect-error a lifetime is milliseconds here
await own.set('k', 1, '10m');
// @ts-expect-error the pool itself, not its class
asCacheManager(Products);
// @ts-expect-error these are not CacheModule's options
void provideCacheManager({ ttl: 5000 });
own.on('del', ({ key }) => key.length).setMaxListeners(20);
own.on('mdel', ({ keys }) => keys.length);
// @ts-expect-error no such event
own.on('miss', () => undefined);
