import { ownString } from '../../core/checks/own-string.js';
import type { Cell } from './shelf.js';

/**
 * Finds cells by key. Hashing a key that was just put together costs more than all the rest of a
 * hit, so a cell that was once asked for by the two parts of its key is listed under those too.
 */
export class CellIndex {
  private readonly byKey = new Map<string, Cell>();
  private readonly byParts = new Map<string, Map<string, Cell>>();

  get(key: string): Cell | undefined {
    return this.byKey.get(key);
  }

  getByParts(key: string, head: string, tail: string): Cell | undefined {
    return this.byParts.get(head)?.get(tail) ?? this.list(key, head, tail);
  }

  /** The key must be free. */
  add(cell: Cell): void {
    this.byKey.set(cell.key, cell);
  }

  remove({ key, head }: Cell): void {
    this.byKey.delete(key);
    if (head === undefined) return;
    const byTail = this.byParts.get(head) as Map<string, Cell>;
    byTail.delete(key.slice(head.length));
    if (byTail.size === 0) this.byParts.delete(head);
  }

  clear(): void {
    this.byKey.clear();
    this.byParts.clear();
  }

  private list(key: string, head: string, tail: string): Cell | undefined {
    const cell = this.byKey.get(key);
    if (!cell || cell.head !== undefined) return cell;
    cell.head = head;
    let byTail = this.byParts.get(head);
    if (!byTail) this.byParts.set(head, (byTail = new Map()));
    byTail.set(ownString(tail), cell);
    return cell;
  }
}
