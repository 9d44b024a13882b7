import { quote } from '../../core/checks/describe.js';
import type { Operation } from '../../core/operations.js';
import type { PlaceName } from '../place-name.js';

const MOST_SHOWN = 10;

export function titleOf({ pool, namespaces }: PlaceName): string {
  return `pool ${[pool, ...namespaces].map(quote).join(' / ')}`;
}

/** Such as `delete "42" in pool "products", by ProductsService.remove`. */
export function describeRemoval({ name, pool, namespaces, keys, tags, method }: Operation): string {
  const place = pool === undefined ? 'every pool' : titleOf({ pool, namespaces });
  let what = `${inLine(keys.map(quote))} in ${place}`;
  if (name === 'clear') what = `of ${place}`;
  if (name === 'invalidateTags') what = inLine(tags.map(quote));
  return `${name} ${what}${method ? `, by ${method}` : ''}`;
}

export function inLine(items: readonly string[]): string {
  return shortened(items).join(', ');
}

export function inLines(items: readonly string[]): string[] {
  return shortened(items).map((item) => `  ${item}`);
}

function shortened(items: readonly string[]): readonly string[] {
  const more = items.length - MOST_SHOWN;
  return more > 0 ? [...items.slice(0, MOST_SHOWN), `and ${more} more`] : items;
}
