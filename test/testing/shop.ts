import { Injectable } from '@nestjs/common';
import { type Observable, of } from 'rxjs';
import { AbstractPool, Cacheable, CacheEvict, CacheWarm, Pool } from '../../lib/index.js';

@Pool({ ttl: '10m' })
export class Catalog extends AbstractPool {}
export class Products extends Catalog {}
@Pool({ store: 'far' })
export class Prices extends AbstractPool {}

@Injectable()
export class Shop {
  loads = 0;
  warmings = 0;

  @Cacheable({ pool: Products, key: (id) => id, tags: (id) => `product:${id}` })
  async find(id: number) {
    this.loads++;
    return `loaded ${id}`;
  }

  @Cacheable({
    pool: Products,
    ttl: (_tenant, { page }) => page * 60,
    namespace: (tenant) => tenant,
    resultTags: (names) => names,
    when: (tenant) => tenant !== 'admin',
    unless: (names) => names.length === 0,
  })
  async search(_tenant: string, _query: { page: number; text?: string }): Promise<string[]> {
    return ['loaded'];
  }

  @Cacheable({ observable: true })
  watch(_id: number): Observable<string> {
    return of('loaded');
  }

  @CacheEvict({ tags: (id) => `product:${id}` })
  async update(_id: number) {}

  @CacheWarm({ every: '1h' })
  async warm() {
    this.warmings++;
  }
}
