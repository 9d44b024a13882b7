import { type MatcherContext, type MatcherResult, result, wanted } from './expectation.js';
import { Subject } from './subject.js';
import { describeRemoval, inLines } from './wording.js';

/** A tag means the same in every pool, so any pool speaks for the whole cache. */
export function toHaveInvalidatedTag(
  this: MatcherContext,
  received: unknown,
  givenTag: unknown,
): MatcherResult {
  const all = new Subject(received, 'toHaveInvalidatedTag')
    .removals()
    .map(({ operation }) => operation)
    .filter(({ name }) => name === 'invalidateTags');
  const tag = wanted(this, givenTag, 'tag');
  const found = all.filter(({ tags }) => tags.some(tag.matches));
  if (found.length > 0) {
    return result(true, () => [
      `Expected ${tag.title} not to have been invalidated, but it was:`,
      ...inLines(found.map(describeRemoval)),
    ]);
  }
  return result(false, () => [
    `Expected ${tag.title} to have been invalidated.`,
    all.length > 0 ? 'Invalidations so far:' : 'No tag was invalidated.',
    ...inLines(all.map(describeRemoval)),
    ...tag.nearestIn([...new Set(all.flatMap(({ tags }) => tags))]),
  ]);
}
