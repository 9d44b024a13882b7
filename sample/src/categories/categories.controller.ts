import { Controller, Get, Param, ParseIntPipe } from '@nestjs/common';
import { CacheResponse } from 'nestjs-hoard';
import { Categories } from '../pools.js';
import type { Product } from '../products/product.js';
import { CategoriesService } from './categories.service.js';
import type { Category } from './category.js';

@Controller('categories')
export class CategoriesController {
  constructor(private readonly categories: CategoriesService) {}

  /** The same for every visitor, so one response serves all, and a browser that has it gets 304. */
  @Get()
  @CacheResponse({ pool: Categories, public: true })
  findAll(): Promise<Category[]> {
    return this.categories.findAll();
  }

  @Get(':id/products')
  findProducts(@Param('id', ParseIntPipe) id: number): Promise<Product[]> {
    return this.categories.findProducts(id);
  }
}
