import { Controller, Get, Param, ParseIntPipe } from '@nestjs/common';
import type { Product } from '../products/product.js';
import { CategoriesService } from './categories.service.js';
import type { Category } from './category.js';

@Controller('categories')
export class CategoriesController {
  constructor(private readonly categories: CategoriesService) {}

  @Get()
  findAll(): Promise<Category[]> {
    return this.categories.findAll();
  }

  @Get(':id/products')
  findProducts(@Param('id', ParseIntPipe) id: number): Promise<Product[]> {
    return this.categories.findProducts(id);
  }
}
