import { describe, expect, it } from '@jest/globals';
import { HoardTester, HoardTestingModule } from '../../../lib/entries/testing.js';
import { createHoard, sessionDriver } from '../../../lib/index.js';
import { dashboardApp, PLATFORMS, type Setup } from './dashboard-app.js';

const CLEAR = { action: 'clear', pool: 'shop' };

async function stocked(setup: Setup) {
  const rig = await dashboardApp({ dashboard: { readOnly: false }, ...setup });
  const { products, manager } = rig;
  const pools = {
    desk: products,
    lamp: products.namespace('a/b').namespace('c'),
    ann: manager.getPool('users'),
  };
  for (const [key, pool] of Object.entries(pools)) await pool.set(key, 1, { tags: `tag:${key}` });
  const left = async () => {
    const found = await Promise.all(Object.entries(pools).map(([key, pool]) => pool.has(key)));
    return Object.keys(pools).filter((_, index) => found[index]);
  };
  return { ...rig, left };
}

describe.each(PLATFORMS)('changes on %s', (platform) => {
  it('are refused by default', async () => {
    const { act, data, left } = await stocked({ platform, dashboard: {} });
    await act(CLEAR).expect(403, /readOnly: false/);
    expect((await data()).readOnly).toBe(true);
    expect(await left()).toHaveLength(3);
  });

  it.each([
    [CLEAR, ['ann']],
    [{ action: 'delete', pool: 'shop.products', key: 'desk' }, ['lamp', 'ann']],
    [
      { action: 'delete', pool: 'shop.products', namespaces: ['a/b', 'c'], key: 'lamp' },
      ['desk', 'ann'],
    ],
    [{ action: 'invalidate', tag: 'tag:ann' }, ['desk', 'lamp']],
  ])('%j leaves %j', async (action, expected) => {
    const { act, left } = await stocked({ platform });
    await act(action).expect(200, { confirmed: true });
    expect(await left()).toEqual(expected);
  });

  it('are refused from other sites, even with CORS wide open', async () => {
    const { act, get, left, url } = await stocked({
      platform,
      prepare: (app) => app.enableCors({ origin: true, credentials: true }),
    });
    for (const headers of [
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
      { origin: 'http://other.example' },
      { origin: 'http://other.example', 'x-forwarded-host': 'other.example' },
      { origin: 'http://127.0.0.1' },
      { origin: 'null' },
    ]) {
      await act(CLEAR)
        .set(headers)
        .expect(403, /another site/);
      await get('/hoard/data').set(headers).expect(403);
    }
    await act('action=clear&pool=shop').type('form').expect(415);
    await act(JSON.stringify(CLEAR)).type('text/plain; application/json').expect(415);
    expect(await left()).toHaveLength(3);
    await act(CLEAR).set({ origin: url }).expect(200);
    await act(CLEAR)
      .set({ origin: 'https://proxy.example', 'sec-fetch-site': 'same-origin' })
      .expect(200);
  });

  it('say what is wrong with a request, and change nothing', async () => {
    const { act, left } = await stocked({ platform });
    const mistakes: [object, string][] = [
      [{}, '"action" must be "clear" or "delete" or "invalidate"'],
      [{ action: 'toString' }, '"action" must be'],
      [{ action: 'clear' }, '"pool" must be a string'],
      [{ action: 'clear', pool: 'shops' }, 'There is no pool "shops"'],
      [{ ...CLEAR, key: 'desk' }, 'Unknown option "key"'],
      [{ action: 'delete', pool: 'shop' }, 'A key must be'],
      [{ action: 'delete', pool: 'shop', key: 'k'.repeat(5000) }, 'over the limit'],
      [{ action: 'delete', pool: 'shop', namespaces: 'a', key: 'k' }, 'must be an array'],
      [{ action: 'delete', pool: 'shop', namespaces: [{}], key: 'k' }, 'namespace'],
      [{ action: 'invalidate', tag: '' }, 'A tag must be'],
    ];
    for (const [body, message] of mistakes) {
      expect((await act(body).expect(400)).body.message).toContain(message);
    }
    expect(await left()).toHaveLength(3);
  });
});

it('reads the action itself in an Express app with no body parser', async () => {
  const { act, left } = await stocked({ appOptions: { bodyParser: false } });
  await act('{')
    .type('json')
    .expect(400, /not valid JSON/);
  await act({ action: 'invalidate', tag: 'x'.repeat(110_000) }).expect(413);
  await act(CLEAR).expect(200);
  expect(await left()).toEqual(['ann']);
});

it.each(['bypass', 'throw'] as const)(
  'says that a change is queued while the store is down, with onStoreError %s',
  async (onStoreError) => {
    const imports = [HoardTestingModule.forRoot({ onStoreError })];
    const { act, app, left } = await stocked({ imports });
    const tester = app.get(HoardTester);
    tester.fail();
    await act(CLEAR).expect(200, { confirmed: false });
    await tester.recover();
    expect(await left()).toEqual(['ann']);
  },
);

it("does not claim to have changed a pool that lives in each user's session", async () => {
  const manager = createHoard({
    stores: { session: sessionDriver() },
    pools: [{ name: 'carts', store: 'session' }],
  });
  const { act } = await dashboardApp({ manager, dashboard: { readOnly: false } });
  for (const action of [{ action: 'clear' }, { action: 'delete', key: 'k' }]) {
    const { body } = await act({ ...action, pool: 'carts' }).expect(400);
    expect(body.message).toContain('"carts" lives in a session');
  }
});
