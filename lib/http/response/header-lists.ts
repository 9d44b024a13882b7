import type { HeaderValue } from './platform.js';

/** The items of a header that is a list, such as `Vary` or `Cache-Control`. */
export function itemsOf(header: HeaderValue | undefined): string[] {
  if (header === undefined) return [];
  return String(header)
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** The items in lower case and without their values: `max-age` for `Max-Age=60`. */
export function namesIn(header: HeaderValue | undefined): string[] {
  return itemsOf(header).map((item) => item.split('=', 1)[0].toLowerCase());
}
