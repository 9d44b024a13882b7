// What the examples in the README and docs/ take from the reader's own app.
import type { AbstractPool, CacheManager } from 'nestjs-hoard';

declare global {
  interface Product {
    id: number;
    name: string;
    price: number;
    categoryId: number;
  }

  const hoard: CacheManager;
  const pool: AbstractPool;
  const products: AbstractPool<Product>;
  const desk: Product;
  const repository: {
    findOne(id: number): Promise<Product>;
    findMany(ids: number[]): Promise<Product[]>;
    findByCategory(id: number): Promise<Product[]>;
    update(id: number, changes: Partial<Product>): Promise<Product>;
  };

  class AppModule {}
  class Catalog<V = unknown> extends AbstractPool<V> {}
  class Products extends Catalog<Product> {}
  class ProductsService {
    findOne(id: number): Promise<Product>;
    update(id: number, changes: Partial<Product>): Promise<Product>;
  }
}
