import { expect, it } from '@jest/globals';
import { open } from '../pools/managers.js';
import { byteStore } from './byte-store.js';

class User {
  name = 'Ann';
}

it('add leaves an entry of a class that this process has not learned, and returns false', async () => {
  const store = byteStore();
  const [writer, stranger] = [open({ store }).pool, open({ store }).pool];
  await writer.set('key', new User());
  expect(await stranger.get('key')).toBeUndefined();
  expect(await stranger.add('key', 'other')).toBe(false);
  expect(await writer.get('key')).toStrictEqual(new User());

  await writer.clear();
  expect(await stranger.add('key', 'other')).toBe(true);
});
