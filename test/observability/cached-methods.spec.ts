import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { Cacheable, CacheEvict, CacheManager, CachePut } from '../../lib/index.js';
import { memoryDriver, toPrometheus } from '../../lib/index.js';
import { bootWith } from '../support/nest-app.js';

@Injectable()
class Shop {
  @Cacheable({ pool: 'items', key: (id) => id, namespace: 'tenant' })
  async find(id: number) {
    return id;
  }

  @CachePut({ pool: 'items', key: (id) => id, namespace: 'tenant' })
  async update(id: number) {
    return -id;
  }

  @CacheEvict({ pool: 'items', key: (id) => id, namespace: 'tenant', tags: 'lists' })
  async remove(_id: number) {}

  @CacheEvict({ pool: 'items', all: true })
  async reset() {}
}

function namesake(label: string) {
  @Injectable()
  class Twin {
    @Cacheable({ pool: 'items', key: (id) => `${label}:${id}` })
    async find(id: number) {
      return id;
    }
  }
  return Twin;
}

const pools = [{ name: 'items' }];

describe('the figures of a Nest app', () => {
  it('go by cached method, and add up to those of the pool', async () => {
    const app = await bootWith([Shop], { pools });
    const [shop, manager] = [app.get(Shop), app.get(CacheManager)];
    for (const id of [1, 1, 1, 2]) await shop.find(id);
    await shop.update(1);
    expect(await shop.find(1)).toBe(-1);
    await shop.remove(1);
    await shop.reset();
    await manager.getPool('items').get(1);

    const { pools: byPool, invalidatedTags } = manager.stats();
    const none = { hits: 0, misses: 0, loads: 0, sets: 0, deletes: 0, clears: 0 };
    const only = (counts) => expect.objectContaining({ ...none, ...counts });
    expect(byPool.items.methods).toEqual({
      'Shop.find': only({ hits: 3, misses: 2, loads: 2, sets: 2 }),
      'Shop.update': only({ loads: 1, sets: 1 }),
      'Shop.remove': only({ deletes: 1 }),
      'Shop.reset': only({ clears: 1 }),
    });
    expect(byPool.items).toEqual(
      only({ hits: 3, misses: 3, loads: 3, sets: 3, deletes: 1, clears: 1 }),
    );
    expect(invalidatedTags).toBe(1);
    expect(toPrometheus(manager)).toContain(
      'hoard_hits_total{pool="items",method="Shop.find",layer="memory"} 3\n',
    );
  });

  it('give an eviction to the method that loaded the entry, in classes of one name too', async () => {
    const twins = [namesake('a'), namesake('b')];
    const app = await bootWith([Shop, ...twins], { pools, store: memoryDriver({ maxItems: 1 }) });
    for (const type of [...twins, Shop]) {
      for (const id of [1, 2]) await app.get<Pick<Shop, 'find'>>(type).find(id);
    }
    expect(app.get(CacheManager).stats().pools.items.methods).toMatchObject({
      'Twin.find': { evictions: 4 },
      'Shop.find': { evictions: 1 },
    });
  });
});
