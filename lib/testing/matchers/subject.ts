import { quote } from '../../core/checks/describe.js';
import type { EntryName } from '../../core/events.js';
import type { Operation } from '../../core/operations.js';
import { AbstractPool, handleOf } from '../../core/pools/abstract-pool.js';
import type { LoggedCall } from '../call-log.js';
import { bedOf, HoardTester } from '../hoard-tester.js';
import { clears, isSamePlace, type PlaceName } from '../place-name.js';
import { type StoredEntry, storedEntries } from '../stored-entries.js';
import { TestBed } from '../test-bed.js';
import { titleOf } from './wording.js';

const REMOVALS: readonly Operation['name'][] = ['delete', 'pull', 'clear', 'invalidateTags'];

/** What `expect` was given: one pool or namespace, or the whole cache. */
export class Subject {
  readonly bed: TestBed;
  private readonly place: PlaceName | undefined;

  constructor(received: unknown, matcher: string) {
    this.bed =
      received instanceof HoardTester
        ? bedOf(received)
        : TestBed.of(received, `${matcher} takes a mock pool, its manager or the HoardTester`);
    const state = received instanceof AbstractPool ? handleOf(received).state : undefined;
    this.place = state && { pool: state.name, namespaces: state.namespaces };
  }

  get title(): string {
    return this.place ? titleOf(this.place) : 'the cache';
  }

  /** Those of every pool, for a message that can say where else a key is. */
  allEntries(): StoredEntry[] {
    return this.bed.manager.stores
      .configured()
      .flatMap((engine) => storedEntries(engine, () => true));
  }

  /** A pool does not hold the entries of its children or namespaces, as its `get` does not. */
  holds(entry: EntryName): boolean {
    return !this.place || isSamePlace(this.place, entry);
  }

  /** An entry's key, with its place unless that is plain from the subject. */
  nameOf(entry: EntryName): string {
    return quote(entry.key) + (this.place && this.holds(entry) ? '' : ` in ${titleOf(entry)}`);
  }

  /** The calls that evicted a key here. A delete or a clear does, whether or not it was cached. */
  evictionsOf(isKey: (key: string) => boolean): Operation[] {
    const { place } = this;
    return this.removals()
      .filter(
        ({ operation, entries }) =>
          (place && clears(operation, place)) ||
          entries.some((entry) => this.holds(entry) && isKey(entry.key)),
      )
      .map(({ operation }) => operation);
  }

  removals(): LoggedCall[] {
    return this.bed.log.calls.filter(({ operation }) => REMOVALS.includes(operation.name));
  }
}
