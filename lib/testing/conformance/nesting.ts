import assert from 'node:assert/strict';
import { AbstractPool } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import type { Rig, Topic } from './rig.js';
import { assertMiss } from './steps.js';

class Shop extends AbstractPool {}
class Cart extends Shop {}

const POOLS = [Cart, { name: 'shop.cart.line' }, { name: 'shop.carts' }, { name: 'shops' }];
/** A pool's name, followed by those of its namespaces. */
const PLACES = [
  'default',
  'shop',
  'shop/cart',
  'shop/cart/line',
  'shop/carts',
  'shop.cart',
  'shop.cart/line',
  'shop.cart.line',
  'shop.carts',
  'shops',
];

export const nesting: Topic = {
  async 'clear drops a pool with its children and namespaces, and nothing else'(rig) {
    const dropped = await droppedBy(rig, (manager) => manager.getPool(Cart).clear());
    assert.deepEqual(dropped, ['shop.cart', 'shop.cart/line', 'shop.cart.line']);
  },

  async 'clear drops a namespace with those inside it, and nothing else'(rig) {
    const dropped = await droppedBy(rig, (manager) => placeIn(manager, 'shop/cart').clear());
    assert.deepEqual(dropped, ['shop/cart', 'shop/cart/line']);
  },

  async 'clear reaches child pools that the clearing process does not know'(rig) {
    const dropped = await droppedBy(rig, () =>
      rig
        .manager({ pools: [Shop] })
        .getPool(Shop)
        .clear(),
    );
    assert.deepEqual(dropped, PLACES.slice(1, -1));
  },

  async "the manager's clear drops every pool"(rig) {
    assert.deepEqual(await droppedBy(rig, (manager) => manager.clear()), PLACES);
  },

  async 'a write after clear brings no older entry back'(rig) {
    const pool = rig.pool();
    await pool.set('old', 1);
    await pool.clear();
    await pool.set('new', 2);
    await assertMiss(pool, 'old');
    assert.equal(await pool.get('new'), 2);
  },

  async 'a key cannot pass for a namespace'(rig) {
    const pool = rig.pool();
    await pool.namespace('a').namespace('b').set('c', 1);
    for (const key of ['a:b:c', 'a/b/c', '/a:/b:=c']) await assertMiss(pool, key);
    for (const name of ['a:b', 'a/b', 'a:/b']) await assertMiss(pool.namespace(name), 'c');
  },

  async 'managers with different prefixes share nothing'(rig) {
    const ours = rig.manager();
    const pool = ours.getPool();
    const others = ['x', ':', ':#e', '*'].map((end) => rig.pool({ prefix: rig.prefix + end }));
    others.push(rig.pool({ prefix: rig.prefix.toUpperCase() }));
    await Promise.all(others.map((other, n) => other.set('a', n, { ttl: '10m', tags: 't' })));
    await assertMiss(pool, 'a');
    await pool.set('a', 'ours', { tags: 't' });
    await Promise.all([pool.delete('a'), ours.invalidateTags('t'), ours.clear()]);
    if ((await rig.raw()).driver.list) await ours.prune();
    assert.deepEqual(await Promise.all(others.map((other) => other.get('a'))), [0, 1, 2, 3, 4]);
    for (const each of [pool, ...others]) assert.equal(await each.lock('job').acquire(), true);
  },
};

function placeIn(manager: CacheManager, path: string): AbstractPool {
  const [name, ...namespaces] = path.split('/');
  return namespaces.reduce((pool, each) => pool.namespace(each), manager.getPool(name));
}

/** The places that lose their entry when another process runs `clear`. */
async function droppedBy(
  rig: Rig,
  clear: (manager: CacheManager) => Promise<boolean>,
): Promise<string[]> {
  const manager = rig.manager({ pools: POOLS });
  const pools = PLACES.map((path) => placeIn(manager, path));
  const read = (): Promise<unknown[]> => Promise.all(pools.map((pool) => pool.get('key')));
  await Promise.all(pools.map((pool, n) => pool.set('key', PLACES[n])));
  assert.deepEqual(await read(), PLACES);
  assert.equal(await clear(rig.manager({ pools: POOLS })), true);
  const left = await read();
  return PLACES.filter((path) => !left.includes(path));
}
