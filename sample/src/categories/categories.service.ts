import { Injectable } from '@nestjs/common';
import { Cacheable, CacheWarm } from 'nestjs-hoard';
import { Categories } from '../pools.js';
import type { Product } from '../products/product.js';
import { ShopRepository } from '../shop.repository.js';
import type { Category } from './category.js';

@Injectable()
export class CategoriesService {
  constructor(private readonly repository: ShopRepository) {}

  @Cacheable({ pool: Categories, key: 'all' })
  findAll(): Promise<Category[]> {
    return this.repository.findCategories();
  }

  /** Carries the tag of each product in it, so that a change to any of them drops the listing. */
  @Cacheable({
    pool: Categories,
    tags: (id) => `category:${id}`,
    resultTags: (products) => products.map((product) => `product:${product.id}`),
  })
  findProducts(id: number): Promise<Product[]> {
    return this.repository.findProductsIn(id);
  }

  @CacheWarm({ name: 'listings', onBoot: true, every: '30m' })
  async warmListings(): Promise<void> {
    await Promise.all((await this.findAll()).map(({ id }) => this.findProducts(id)));
  }
}
