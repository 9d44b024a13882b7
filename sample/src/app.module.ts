import { Module } from '@nestjs/common';
import { HoardModule } from 'nestjs-hoard';
import { CategoriesController } from './categories/categories.controller.js';
import { CategoriesService } from './categories/categories.service.js';
import { Categories, Products } from './pools.js';
import { ProductsController } from './products/products.controller.js';
import { ProductsService } from './products/products.service.js';
import { ShopRepository } from './shop.repository.js';

@Module({
  imports: [
    HoardModule.forRoot({
      store: process.env.CACHE_URL,
      prefix: 'shop',
      pools: [Products, Categories],
    }),
  ],
  controllers: [ProductsController, CategoriesController],
  providers: [ShopRepository, ProductsService, CategoriesService],
})
export class AppModule {}
