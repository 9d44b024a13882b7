import type { StoredEntry } from '../stored-entries.js';
import {
  type MatcherContext,
  type MatcherResult,
  result,
  type Wanted,
  wanted,
} from './expectation.js';
import { Subject } from './subject.js';
import { describeRemoval, inLine } from './wording.js';

/** `value` is a list, since `undefined` is a value that can be cached. */
export function toHaveCached(
  this: MatcherContext,
  received: unknown,
  givenKey: unknown,
  ...value: unknown[]
): MatcherResult {
  const subject = new Subject(received, 'toHaveCached');
  subject.bed.checkOpen('toHaveCached');
  const key = wanted(this, givenKey, 'key');
  const all = subject.allEntries();
  const found = all.filter(
    (entry) => entry.state === 'fresh' && subject.holds(entry) && key.matches(entry.key),
  );
  const { utils } = this;
  const testers = [...(this.customTesters ?? []), utils.iterableEquality];
  const match = found.find(
    (entry) => value.length === 0 || this.equals(entry.read(), value[0], testers),
  );
  const holding = (entry: StoredEntry): string =>
    `${subject.nameOf(entry)} holds ${utils.stringify(entry.read())}`;

  if (match) {
    return result(true, () => [
      `Expected ${subject.title} not to have cached ${key.title}` +
        `${value.length > 0 ? ' with that value' : ''}, but ${holding(match)}.`,
    ]);
  }
  const claim = `Expected ${subject.title} to have cached ${key.title}`;
  if (found.length === 0) return result(false, () => [`${claim}.`, ...absence(subject, key, all)]);
  return result(false, () => [
    `${claim} with the value ${utils.stringify(value[0])}, but ${inLine(found.map(holding))}.`,
    '',
    utils.diff(value[0], found[0].read()) ?? '',
  ]);
}

/** What became of the key, where else it is, and what is here instead. */
function absence(subject: Subject, key: Wanted, all: readonly StoredEntry[]): string[] {
  const nameOf = (entry: StoredEntry): string => subject.nameOf(entry);
  const lines: string[] = [];
  const old = all.find((entry) => subject.holds(entry) && key.matches(entry.key));
  if (old && old.state !== 'gone') {
    const ago = (subject.bed.clock.now() - old.freshUntil) / 1000;
    const kept = old.state === 'stale' ? ', and is kept only to be served stale' : '';
    lines.push(`It expired ${ago} s ago${kept}.`);
  }
  const eviction = subject.evictionsOf(key.matches).at(-1);
  if (eviction) lines.push(`It was evicted: ${describeRemoval(eviction)}.`);
  if (subject.bed.log.isBusy) lines.push('A call is still running. Is an "await" missing?');

  const fresh = all.filter(({ state }) => state === 'fresh');
  const elsewhere = fresh.filter((entry) => key.matches(entry.key));
  if (elsewhere.length > 0) lines.push(`Elsewhere there is ${inLine(elsewhere.map(nameOf))}.`);
  const here = fresh.filter((entry) => subject.holds(entry));
  lines.push(`Cached: ${inLine(here.map(nameOf)) || 'nothing'}.`);
  return [...lines, ...key.nearestIn(here.map((entry) => entry.key))];
}
