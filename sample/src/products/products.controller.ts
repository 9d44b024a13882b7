import { Body, Controller, Get, Param, ParseIntPipe, Patch } from '@nestjs/common';
import { parseChanges, type Product } from './product.js';
import { ProductsService } from './products.service.js';

@Controller('products')
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Get(':id')
  findOne(@Param('id', ParseIntPipe) id: number): Promise<Product> {
    return this.products.findOne(id);
  }

  @Patch(':id')
  update(@Param('id', ParseIntPipe) id: number, @Body() body: unknown): Promise<Product> {
    return this.products.update(id, parseChanges(body));
  }
}
