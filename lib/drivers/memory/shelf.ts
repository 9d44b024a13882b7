import type { StoredRecord } from '../../core/driver.js';

/** A record on its shelf. */
export class Cell {
  older: Cell | undefined;
  newer: Cell | undefined;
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
    if (cell === this.newest) return;
    this.unlink(cell);
    this.append(cell);
  }

  oldestFirst(): Cell[] {
    const cells: Cell[] = [];
    for (let cell = this.oldest; cell; cell = cell.newer) cells.push(cell);
    return cells;
  }

  private append(cell: Cell): void {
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
