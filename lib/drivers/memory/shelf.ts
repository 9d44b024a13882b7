import type { StoredRecord } from '../../core/driver.js';

/** A record on its shelf. */
export class Cell {
  older: Cell | undefined;
  newer: Cell | undefined;
  /** The number of its latest move to the back of its shelf. */
  move = 0;
  /** Set once the cell can be found by the two parts of its key. */
  head: string | undefined;

  constructor(
    readonly key: string,
    readonly record: StoredRecord,
    readonly bytes: number,
    readonly shelf: Shelf,
  ) {}
}

/** Cells in the order of their use. They link to each other, so that a hit needs no second look-up. */
export class Shelf {
  count = 0;
  bytes = 0;
  oldest: Cell | undefined;
  private newest: Cell | undefined;
  private moves = 0;

  /** A cell that is used stays where it is until `slack` others have moved behind it. */
  constructor(private readonly slack = 0) {}

  add(cell: Cell): void {
    this.append(cell);
    this.count++;
    this.bytes += cell.bytes;
  }

  remove(cell: Cell): void {
    this.unlink(cell);
    this.count--;
    this.bytes -= cell.bytes;
  }

  use(cell: Cell): void {
    if (this.moves - cell.move <= this.slack) return;
    this.unlink(cell);
    this.append(cell);
  }

  clear(): void {
    this.oldest = this.newest = undefined;
    this.count = this.bytes = 0;
  }

  oldestFirst(): Cell[] {
    const cells: Cell[] = [];
    for (let cell = this.oldest; cell; cell = cell.newer) cells.push(cell);
    return cells;
  }

  private append(cell: Cell): void {
    cell.move = ++this.moves;
    cell.older = this.newest;
    cell.newer = undefined;
    if (this.newest) this.newest.newer = cell;
    else this.oldest = cell;
    this.newest = cell;
  }

  private unlink({ older, newer }: Cell): void {
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
  }
}
