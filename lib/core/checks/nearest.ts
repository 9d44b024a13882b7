import { quote } from './describe.js';

const LONGEST_COMPARED = 64;

/** The sentence that follows "unknown name": the closest valid one. */
export function suggest(name: string, valid: Iterable<string>): string {
  const typed = name.slice(0, LONGEST_COMPARED).toLowerCase();
  let best: string | undefined;
  let fewestEdits = Infinity;
  for (const candidate of valid) {
    const edits = editDistance(typed, candidate.slice(0, LONGEST_COMPARED).toLowerCase());
    if (edits < fewestEdits) [best, fewestEdits] = [candidate, edits];
  }
  return best === undefined ? 'There are none.' : `The nearest is ${quote(best)}.`;
}

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = previous[column] + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replace, previous[column + 1] + 1, current[column] + 1));
    }
    previous = current;
  }
  return previous[to.length];
}
