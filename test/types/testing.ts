// Compiled with the examples, never run.
import { expect as jestExpect } from '@jest/globals';
import { hoardMatchers, type HoardTester } from 'nestjs-hoard/testing';
import { type Observable, of } from 'rxjs';
import { expect as vitestExpect } from 'vitest';

declare const tester: HoardTester;
declare const service: ProductsService & { watch(id: number): Observable<string>; size(): number };

tester.seed(Products, { 1: desk }, { resultTags: (product) => product.id });
tester.seed(products.namespace('acme'), [[1, desk]]);
// @ts-expect-error not a Product
tester.seed(Products, { 1: 'desk' });

tester.seedCall(service, 'findOne', [1], desk);
tester.seedCall(service, 'watch', [1], 'one');
tester.seedCall(service, 'watch', [1], of('one', 'two'));
// @ts-expect-error not its arguments
tester.seedCall(service, 'findOne', ['1'], desk);
// @ts-expect-error not its result
tester.seedCall(service, 'findOne', [1], 'desk');
// @ts-expect-error cannot be cached
tester.seedCall(service, 'size', [], 1);
// @ts-expect-error needs a unit
await tester.advance(5000);

export async function inJest() {
  jestExpect.extend(hoardMatchers);
  jestExpect(products).not.toHaveCached(1, desk);
  jestExpect(products).toHaveEvicted(jestExpect.stringMatching(/a/));
  await jestExpect(Promise.resolve(tester)).resolves.toHaveInvalidatedTag('a');
  // @ts-expect-error needs a key
  jestExpect(products).toHaveCached();
}

export function inVitest() {
  vitestExpect.extend(hoardMatchers);
  vitestExpect(products).not.toHaveCached(1, desk);
  vitestExpect(products).toHaveEvicted(vitestExpect.stringMatching(/a/));
  // @ts-expect-error not a tag
  vitestExpect(tester).toHaveInvalidatedTag(['a']);
}

// The interface of @types/jest.
declare const matchers: jest.Matchers<void>;
matchers.toHaveCached(1);
