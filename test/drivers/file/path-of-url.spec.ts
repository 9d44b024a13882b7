import { expect, it } from '@jest/globals';
import { pathOfUrl } from '../../../lib/drivers/common/path-of-url.js';

it.each([
  ['file:./path', './path'],
  ['file:/abs', '/abs'],
  ['file:///abs/a%20b', '/abs/a b'],
  ['file://localhost/abs', '/abs'],
  ['lmdb:../100% #1?', '../100% #1?'],
  ['sqlite::memory:', ':memory:'],
])('reads %s', (url, path) => {
  expect(pathOfUrl(url)).toBe(path);
});

it.each([
  ['lmdb:', /has no path\. Write "lmdb:\.\/relative/],
  ['file://', /has no path/],
  ['sqlite://./cache.db', /names a host/],
  ['file:///100%', /starts no escape/],
])('refuses %s', (url, message) => {
  expect(() => pathOfUrl(url)).toThrow(message);
});
