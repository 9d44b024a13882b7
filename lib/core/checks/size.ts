import { invalidOption } from './options.js';

/** Bytes, or a string such as `'64mb'` or `'1.5 GiB'`. Every unit is a power of 1,024. */
export type Size = number | string;

const SIZE = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$/i;

export function parseSize(name: string, size: Size): number {
  let bytes = typeof size === 'number' ? size : NaN;
  const match = typeof size === 'string' && size.length < 32 ? SIZE.exec(size) : null;
  if (match) bytes = Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2]?.toLowerCase() ?? ' ');
  if (!(bytes >= 1 && bytes <= Number.MAX_SAFE_INTEGER)) {
    throw invalidOption(name, 'a number of bytes or a size such as "64mb"', size);
  }
  return Math.floor(bytes);
}
