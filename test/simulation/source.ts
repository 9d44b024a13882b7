import type { Call, Row } from './history.js';
import type { Random } from './random.js';

const CATEGORIES = ['red', 'green', 'blue', 'grey'];

/** The source of truth. An update is taken to change every row that its invalidation covers. */
export class Source {
  /** The tags that every caller knows beforehand. */
  readonly knownTags: string[];
  /** The tag that only a row itself tells. Now and then an update changes it. */
  private resultTags: string[];
  private version = 0;

  constructor(
    private readonly random: Random,
    hasKnownTag: boolean,
    hasResultTag: boolean,
  ) {
    this.knownTags = hasKnownTag ? ['known'] : [];
    this.resultTags = hasResultTag ? [CATEGORIES[0]] : [];
  }

  /** The tags that rows have now. */
  get tags(): string[] {
    return [...this.knownTags, ...this.resultTags];
  }

  read(path: string, call: Call): Row {
    const row = { path, version: this.version, tags: this.tags, origin: call.index };
    call.produced.push(row);
    return row;
  }

  update(): number {
    if (this.random.chance(0.5))
      this.resultTags = this.resultTags.map(() => this.random.pick(CATEGORIES));
    return ++this.version;
  }
}
