import { setTimeout } from 'node:timers/promises';
import { Injectable, NotFoundException } from '@nestjs/common';
import type { Category } from './categories/category.js';
import type { Product, ProductChanges } from './products/product.js';

const QUERY_TIME = 400;
const STOCKED_AT = new Date('2026-01-05T09:00:00Z');

/** Stands in for a slow database. Its rows live in memory, and start afresh with the process. */
@Injectable()
export class ShopRepository {
  private readonly categories: Category[] = [
    { id: 1, name: 'Furniture' },
    { id: 2, name: 'Lighting' },
  ];
  private readonly products: Product[] = [
    { id: 1, categoryId: 1, name: 'Oak desk', price: 249, updatedAt: STOCKED_AT },
    { id: 2, categoryId: 1, name: 'Swivel chair', price: 129, updatedAt: STOCKED_AT },
    { id: 3, categoryId: 2, name: 'Desk lamp', price: 39, updatedAt: STOCKED_AT },
  ];

  async findCategories(): Promise<Category[]> {
    await this.query();
    return this.categories.map((category) => ({ ...category }));
  }

  async findProductsIn(categoryId: number): Promise<Product[]> {
    await this.query();
    rowOf(this.categories, 'category', categoryId);
    return this.products.filter((row) => row.categoryId === categoryId).map((row) => ({ ...row }));
  }

  async findProduct(id: number): Promise<Product> {
    await this.query();
    return { ...rowOf(this.products, 'product', id) };
  }

  async updateProduct(id: number, changes: ProductChanges): Promise<Product> {
    await this.query();
    if (changes.categoryId !== undefined) rowOf(this.categories, 'category', changes.categoryId);
    const row = rowOf(this.products, 'product', id);
    return { ...Object.assign(row, changes, { updatedAt: new Date() }) };
  }

  /** One trip to the database. */
  query(): Promise<void> {
    return setTimeout(QUERY_TIME);
  }
}

function rowOf<Row extends { id: number }>(rows: Row[], table: string, id: number): Row {
  const row = rows.find((each) => each.id === id);
  if (!row) throw new NotFoundException(`There is no ${table} ${id}.`);
  return row;
}
