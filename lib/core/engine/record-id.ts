import { randomBytes } from 'node:crypto';

const FIRST_COUNT = 36 ** 3;
const LAST_COUNT = 36 ** 4 - 1;

let series = '';
let count = LAST_COUNT;

/** Sixteen ASCII characters that no other process picks: 72 random bits and a counter. */
export function newRecordId(): string {
  if (count++ === LAST_COUNT) {
    series = randomBytes(9).toString('base64url');
    count = FIRST_COUNT;
  }
  return series + count.toString(36);
}
