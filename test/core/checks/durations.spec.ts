import { describe, expect, it } from '@jest/globals';
import { endOf, parseDuration, parseTtl } from '../../../lib/core/checks/durations.js';
import { parseSize } from '../../../lib/core/checks/size.js';
import { failure } from '../pools/managers.js';

describe('a ttl', () => {
  it.each<[any, number]>([
    [60, 60_000],
    [0.5, 500],
    [0.0001, 1],
    ['3600', 3_600_000],
    [' 1.5 ', 1500],
    ['500ms', 500],
    ['10m', 600_000],
    ['1h30m', 5_400_000],
    ['1 day', 86_400_000],
    ['2 Hours 1 sec', 7_201_000],
    ['31d', 2_678_400_000],
    [null, Infinity],
    [Infinity, Infinity],
    [0, 0],
    [-1, 0],
    ['-5m', 0],
  ])('of %p is %p ms', (ttl, milliseconds) => {
    expect(parseTtl(ttl)).toBe(milliseconds);
  });

  it.each<any>([NaN, '', 'soon', '1h30', '1 month', '1e3', '5m!', true, 5n, {}, new Date(NaN)])(
    'cannot be %p',
    (ttl) => {
      expect(() => parseTtl(ttl)).toThrow(failure('InvalidTtlError', 'Give seconds'));
    },
  );

  it('cannot be endless text', () => {
    expect(() => parseTtl('1s'.repeat(1e6))).toThrow(failure('InvalidTtlError', '1s…'));
  });

  it('ends at its Date, or never if no Date could hold the end', () => {
    expect(endOf(parseTtl(new Date(500)), 100)).toBe(500);
    expect(endOf(parseTtl(Number.MAX_SAFE_INTEGER), 100)).toBe(Infinity);
  });
});

describe('any other duration', () => {
  it('has a unit, or is 0', () => {
    expect([parseDuration('wait', '1.5s'), parseDuration('wait', 0)]).toEqual([1500, 0]);
  });

  it.each<any>([5000, '5000', '-1s', null, Infinity, new Date(0)])('cannot be %p', (given) => {
    expect(() => parseDuration('wait', given)).toThrow(
      failure('InvalidTtlError', '"wait"', 'unit'),
    );
  });
});

describe('a size', () => {
  it('is bytes, or has a unit that is a power of 1,024', () => {
    const sizes = [10, '10', '1kb', '1.5 MiB', '2G'].map((size) => parseSize('max', size));
    expect(sizes).toEqual([10, 10, 1024, 1_572_864, 2 ** 31]);
  });

  it.each<any>([0, -1, NaN, Infinity, '', 'big', '1pb', null])('cannot be %p', (size) => {
    expect(() => parseSize('max', size)).toThrow(failure('ConfigurationError', '"max"', '64mb'));
  });
});
