import { Injectable } from '@nestjs/common';
import { Cacheable, CacheEvict } from 'nestjs-hoard';
import { Products } from '../pools.js';
import { ShopRepository } from '../shop.repository.js';
import type { Product, ProductChanges } from './product.js';

@Injectable()
export class ProductsService {
  constructor(private readonly repository: ShopRepository) {}

  @Cacheable({ pool: Products, key: (id) => id, tags: (id) => `product:${id}` })
  findOne(id: number): Promise<Product> {
    return this.repository.findProduct(id);
  }

  /** Drops the product, the listing that it was in, and the listing that it is in now. */
  @CacheEvict({
    tags: (id) => `product:${id}`,
    resultTags: (product) => `category:${product.categoryId}`,
  })
  update(id: number, changes: ProductChanges): Promise<Product> {
    return this.repository.updateProduct(id, changes);
  }
}
