// Brings `expect` into this build, so that it can be augmented. It is not in the published types.
import type {} from '@jest/globals';
import type { Key, Tag } from '../../core/checks/keys.js';
import { toHaveCached } from './to-have-cached.js';
import { toHaveEvicted } from './to-have-evicted.js';
import { toHaveInvalidatedTag } from './to-have-invalidated-tag.js';

/** Such as `expect.stringMatching(…)`, whose type differs between test runners. */
interface Asymmetric {
  asymmetricMatch(other: unknown): boolean;
}

/** For a mock pool or namespace; or for the tester or the manager, which stand for all pools. */
export interface HoardMatchers<R = void> {
  /** The key has an entry that is neither expired nor invalidated, and that equals `value`. */
  toHaveCached(key: Key | Asymmetric, value?: unknown): R;
  /** The key was deleted, pulled or cleared, or a tag of its entry was invalidated. */
  toHaveEvicted(key: Key | Asymmetric): R;
  /** The tag was invalidated, through any pool. */
  toHaveInvalidatedTag(tag: Tag | Asymmetric): R;
}

type Matcher = (
  received: unknown,
  ...expected: unknown[]
) => { pass: boolean; message: () => string };

/** For `expect.extend`, in Jest or Vitest. They are synchronous. */
export const hoardMatchers = { toHaveCached, toHaveEvicted, toHaveInvalidatedTag } as Record<
  keyof HoardMatchers,
  Matcher
>;

// For @types/jest, and for Vitest, whose assertions extend this interface.
declare global {
  namespace jest {
    interface Matchers<R> extends HoardMatchers<R> {}
  }
}

// For @jest/globals. In a declaration file, TypeScript passes over a module that is not installed.
declare module 'expect' {
  interface Matchers<R> extends HoardMatchers<R> {}
}
