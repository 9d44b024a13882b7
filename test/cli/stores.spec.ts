import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { layeredDriver } from '../../lib/entries/core.js';
import { open } from '../core/pools/managers.js';
import { describeWith } from '../support/describe-with.js';
import { startMemcached } from '../support/servers/memcached.js';
import { startRedis } from '../support/servers/redis.js';
import { configOf, project } from './project.js';

const SCRIPT = `# hoard.txt
safe_drop:
    drop page:homepage        # one key
release: safe_drop
    # nothing of its own
`;
const OUTPUT = `Running target 'safe_drop'
  drop page:homepage... Done
Success.
Running target 'release'
  Nothing to do.
Success.
`;
const pools = [{ name: 'page.part' }, { name: 'user' }];

/** A running app, and a project whose command shares its store. */
async function setUp(url: string | undefined, extra = {}) {
  const cli = project({ 'hoard.txt': SCRIPT });
  const options = {
    store: url ?? `file:${cli.path('cache')}`,
    prefix: randomUUID(),
    pools,
    ...extra,
  };
  cli.write('hoard.config.mjs', configOf(options));
  const { hoard: app } = open(options);
  const [page, part, user] = ['page', 'page.part', 'user'].map((name) => app.getPool(name));
  return { ...cli, options, app, page, part, user };
}

function onStore(name: string, program: string[], start, more = (_server: () => any) => {}) {
  describeWith(program, `the command on ${name}`, () => {
    let server;
    beforeAll(async () => void (server = await start?.()));
    afterAll(() => server?.stop());

    it('runs a script, which a running app sees', async () => {
      const { hoard, page } = await setUp(server?.url);
      await page.setMany({ homepage: 1, about: 2 });
      expect(await hoard('release')).toEqual({ code: 0, out: OUTPUT, err: '' });
      expect([...(await page.getMany(['homepage', 'about'])).keys()]).toEqual(['about']);
    });

    it('drops, invalidates and clears', async () => {
      const { hoard, page, part, user } = await setUp(server?.url);
      await Promise.all([
        part.set('k', 1),
        user.setMany({ 'a b#': 1, c: 2, d: 3 }),
        user.set('t', 1, { tags: 'x' }),
      ]);
      const left = async () => [...(await user.getMany(['a b#', 'c', 'd', 't'])).keys()];
      expect((await hoard('drop', 'page', 'user:a b#,', 'c')).out).toBe(
        'drop page user:"a b#",c... Done\n',
      );
      expect([await part.has('k'), await left()]).toEqual([false, ['d', 't']]);
      await hoard('invalidate', 'x');
      expect(await hoard('clear')).toMatchObject({
        code: 2,
        err: expect.stringContaining('--yes'),
      });
      expect(await left()).toEqual(['d']);
      await page.set('k', 1);
      expect((await hoard('clear', '--yes')).code).toBe(0);
      expect([await page.has('k'), await left()]).toEqual([false, []]);
    });

    more(() => server);
  });
}

onStore('files', [], undefined, () => {
  it('lists keys in the form that drop and get take, and counts them', async () => {
    const { hoard, json, page, part, user } = await setUp(undefined);
    await Promise.all([
      page.namespace('t/1').set('a b', 1),
      part.set('\u001b[2J', 2),
      user.set(1, 3),
    ]);
    const lines = (await hoard('keys', 'page', 'page.part')).out.trimEnd().split('\n').sort();
    expect(lines).toEqual(['page.part:"\\u001b[2J"', 'page/"t/1":"a b"']);
    expect(await json('get', lines[1])).toMatchObject({ found: true, value: 1, expiresAt: null });
    const [{ pools: counted }] = (await json('stats')).stores;
    expect(counted.map(({ name, entries }) => `${name} ${entries}`)).toEqual([
      'page 1',
      'page.part 1',
      'user 1',
    ]);
  });

  it('shows an entry of a class that it does not know, without control characters', async () => {
    const { hoard, user } = await setUp(undefined);
    class User {
      name = 'Ann\u001b[31m\u202e';
      seen = new Date(0);
    }
    await user.set('user:1', new User(), { ttl: '2h', tags: ['people', 'a\nb'] });
    const { out } = await hoard('get', 'user', 'user:1');
    expect(out).toMatch(/Expires: .*\(in 1h59m\)\nTags: +people,"a\\nb"\n/);
    expect(out).toContain("User { name: 'Ann\\x1B[31m\\u202e', seen: 1970-01-01T00:00:00.000Z }");
    expect(await hoard('get', 'user:2')).toEqual({
      code: 1,
      out: '',
      err: 'hoard: There is no entry user:2.\n',
    });
  });

  it('changes nothing in a dry run, and frees the space of what it drops', async () => {
    const { hoard, page, app } = await setUp(undefined);
    await page.set('homepage', 1);
    const { out } = await hoard('release', '--dry-run');
    expect([
      out.includes('Done'),
      out.includes('drop page:homepage'),
      await page.has('homepage'),
    ]).toEqual([false, true, true]);
    await hoard('drop', 'page');
    expect(await app.prune()).toBe(0);
  });

  it('never reports a memory pool as dropped', async () => {
    const hot = {
      stores: { local: 'memory:' },
      pools: [...pools, { name: 'page.hot', store: 'local' }],
    };
    const { hoard, write, page } = await setUp(undefined, hot);
    await page.set('k', 1);
    write('hoard.txt', '  drop page:k\n  drop page.hot');
    expect(await hoard('run')).toEqual({
      code: 2,
      out: '',
      err: expect.stringMatching(/hoard.txt:2: .*"page.hot" lives only in the memory/),
    });
    expect(await page.has('k')).toBe(true);
    expect((await hoard('drop', 'page')).out).toContain(
      "except in page.hot: only in the app's memory",
    );
    const [keys, stats, narrow] = await Promise.all([
      hoard('keys', 'page'),
      hoard('stats'),
      hoard('keys', 'page/t'),
    ]);
    const warning = "hoard: Left out page.hot: only in the app's memory.\n";
    expect([keys.err, stats.err, narrow.err]).toEqual([warning, warning, '']);
  });
});

onStore('Memcached', ['memcached'], startMemcached, (server) => {
  it.each([['keys'], ['prune'], ['export', 'backup']])(
    'says that %s cannot work',
    async (...args) => {
      const { hoard, list } = await setUp(server().url);
      expect(await hoard(...args)).toMatchObject({
        code: 1,
        err: expect.stringContaining('cannot list its keys'),
      });
      expect(list().sort()).toEqual(['hoard.config.mjs', 'hoard.txt']);
    },
  );
});

onStore('Redis', ['redis-server'], startRedis, (server) => {
  it("reaches an app's local layer", async () => {
    const { hoard, write, options } = await setUp(server().url);
    write(
      'hoard.config.mjs',
      `import { layeredDriver } from 'nestjs-hoard/core';
      export default { ...${JSON.stringify(options)}, store: layeredDriver({ layers: ['memory:', '${server().url}'] }) };`,
    );
    const store = layeredDriver({ layers: ['memory:', server().url], localTtl: '1h' });
    const page = open({ ...options, store }).hoard.getPool('page');
    await page.remember('homepage', () => 'old');
    expect(await page.get('homepage')).toBe('old');
    expect((await hoard('release')).code).toBe(0);
    for (let tries = 0; tries < 100 && (await page.has('homepage')); tries++) await setTimeout(10);
    expect(await page.has('homepage')).toBe(false);
  });

  it('stops with exit code 1 at a paused store, and says what was and was not done', async () => {
    const far = {
      stores: { far: server().url },
      pools: [{ name: 'page.part' }, { name: 'user', store: 'far' }],
    };
    const { hoard, write } = await setUp(undefined, { ...far, storeTimeout: '1s' });
    write('hoard.txt', '  drop page:a\n  drop user\n  drop page:b');
    server().pause();
    const { code, out, err } = await hoard('run').finally(() => server().resume());
    expect([code, out]).toEqual([
      1,
      "Running target 'all'\n  drop page:a... Done\n  drop user... Failed\n",
    ]);
    expect(err).toContain('Store "far" (redis) failed');
    expect(err).toContain(
      'Completed:\n  drop page:a\nNot confirmed:\n  drop user\nNot run:\n  drop page:b',
    );
  });
});
