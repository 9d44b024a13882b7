// Compiled with the examples, never run. Each expected error is a mistake that the types must catch.
import { Cacheable, CacheEvict, CachePut } from 'nestjs-hoard';
import { createMockPool, mockPool } from 'nestjs-hoard/testing';
import { type Observable, of } from 'rxjs';

export class Typed {
  readonly tenant = 'a';

  @Cacheable({
    key: (id, locale) => `${id.toFixed()}:${locale.toLowerCase()}`,
    tags: (id) => [id],
    namespace() {
      return this.tenant;
    },
    resultTags: (product, id) => [product.categoryId, id],
    unless: (product) => product.price === 0,
  })
  inferred(id: number, _locale: string) {
    return repository.findOne(id);
  }

  @Cacheable({ observable: true, key: (id) => id.toFixed(), unless: (name) => name.length === 0 })
  @CacheEvict({ observable: true, key: (id) => [id] })
  emitted(id: number): Observable<string> {
    return of(String(id));
  }

  @Cacheable()
  async generic<T>(value: T, _optional?: string, ..._rest: number[]): Promise<T> {
    return value;
  }

  // @ts-expect-error a synchronous method
  @Cacheable()
  synchronous(): number {
    return 1;
  }

  // @ts-expect-error an Observable without `observable: true`
  @Cacheable()
  undeclared(): Observable<number> {
    return of(1);
  }

  // @ts-expect-error `observable: true` on a Promise
  @Cacheable({ observable: true })
  async misdeclared(): Promise<void> {}

  // @ts-expect-error the key function takes another type
  @Cacheable({ key: (id: string) => id })
  async mismatched(_id: number): Promise<void> {}

  // @ts-expect-error no key
  @CachePut({ ttl: '1m' })
  async keyless(): Promise<void> {}

  // @ts-expect-error an unknown option
  @CacheEvict({ al: true })
  async misspelt(): Promise<void> {}
}

export const typedPool: Products = createMockPool({ 1: desk }, Products);
// @ts-expect-error not a Product
mockPool(Products, { 1: 'desk' });
// @ts-expect-error not a Product
createMockPool({ 1: 'desk' }, Products);
