import { quote } from '../../core/checks/describe.js';
import {
  type MatcherContext,
  type MatcherResult,
  result,
  type Wanted,
  wanted,
} from './expectation.js';
import { Subject } from './subject.js';
import { describeRemoval, inLine, inLines } from './wording.js';

export function toHaveEvicted(
  this: MatcherContext,
  received: unknown,
  givenKey: unknown,
): MatcherResult {
  const subject = new Subject(received, 'toHaveEvicted');
  const key = wanted(this, givenKey, 'key');
  const evictions = subject.evictionsOf(key.matches);
  if (evictions.length > 0) {
    return result(true, () => [
      `Expected ${subject.title} not to have evicted ${key.title}, but it did:`,
      ...inLines(evictions.map(describeRemoval)),
    ]);
  }
  return result(false, () => {
    const removals = subject.removals();
    const evicted = removals.flatMap(({ entries }) => entries).filter((at) => subject.holds(at));
    return [
      `Expected ${subject.title} to have evicted ${key.title}.`,
      fateOf(subject, key),
      removals.length > 0 ? 'Evictions so far:' : 'Nothing was deleted, cleared or invalidated.',
      ...inLines(removals.map(({ operation }) => describeRemoval(operation))),
      ...key.nearestIn([...new Set(evicted.map((entry) => entry.key))]),
    ];
  });
}

function fateOf(subject: Subject, key: Wanted): string {
  const entry = subject.allEntries().find((each) => subject.holds(each) && key.matches(each.key));
  if (!entry || entry.state === 'gone') return 'It is not cached, so no tag can evict it.';
  if (entry.state !== 'fresh') return 'It expired, which is no eviction.';
  const tags = entry.tags.length > 0 ? `the tags ${inLine(entry.tags.map(quote))}` : 'no tags';
  return `It is still cached, with ${tags}.`;
}
