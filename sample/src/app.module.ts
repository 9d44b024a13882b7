import { Module } from '@nestjs/common';
import { HoardDashboardModule, HoardModule } from 'nestjs-hoard';
import { cacheOptions } from './cache.options.js';
import { CategoriesController } from './categories/categories.controller.js';
import { CategoriesService } from './categories/categories.service.js';
import { LoopbackGuard } from './loopback.guard.js';
import { ProductsController } from './products/products.controller.js';
import { ProductsService } from './products/products.service.js';
import { ShopRepository } from './shop.repository.js';

@Module({
  imports: [
    HoardModule.forRoot(cacheOptions),
    HoardDashboardModule.register({ path: 'hoard', guards: [LoopbackGuard], readOnly: false }),
  ],
  controllers: [ProductsController, CategoriesController],
  providers: [ShopRepository, ProductsService, CategoriesService],
})
export class AppModule {}
