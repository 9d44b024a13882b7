import { AbstractPool, Pool } from 'nestjs-hoard';
import type { Product } from './products/product.js';

/** `catalog` */
@Pool({ ttl: '10m' })
export class Catalog<V = unknown> extends AbstractPool<V> {}

/** `catalog.products` */
export class Products extends Catalog<Product> {}

/** `catalog.categories` */
@Pool({ ttl: '1h' })
export class Categories extends Catalog {}
