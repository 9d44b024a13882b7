import { describe, expect, it } from '@jest/globals';
import { Controller, Get, NotFoundException, Res, UseInterceptors } from '@nestjs/common';
import { mergeMap, of, timeout } from 'rxjs';
import { CacheResponse } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { PLATFORMS, serve, skip, until } from './rig.js';

describe.each(PLATFORMS)('stale responses on %s', (platform) => {
  /** The first run is quick. Later ones set a header, wait at the gate, and do `later`. */
  async function start(options, later = (_response): unknown => undefined, outer: any[] = []) {
    const gate = new Gate();
    const runs = { begun: 0, ended: 0 };
    @Controller()
    @UseInterceptors(...outer)
    class Reports {
      @Get()
      @CacheResponse({ ttl: '1m', ...options })
      async report(@Res({ passthrough: true }) response) {
        const run = ++runs.begun;
        try {
          response.header(`X-Early-${run}`, 'yes');
          if (run > 1) await gate.pass();
          response.type('text/csv').header('X-Run', String(run)).header('X-Same', 'yes');
          if (run === 2) later(response);
          return `run ${run}`;
        } finally {
          runs.ended++;
        }
      }
    }
    const rig = await serve(platform, [Reports]);
    const errors: unknown[] = [];
    rig.manager.on('error', ({ error }) => errors.push(error));
    await rig.get();
    skip(options.refreshAhead ? 55_000 : 61_000);
    const finish = async () => {
      gate.open();
      await until(() => runs.ended === runs.begun && runs.begun > 1);
    };
    return { ...rig, gate, finish, errors };
  }
  const old = { status: 200, text: 'run 1', headers: { 'x-cache': 'HIT', 'x-run': '1' } };
  const outlasting = [
    { staleWhileRevalidate: '1h' },
    { refreshAhead: '10s' },
    { staleIfError: '1h', softTimeout: '5ms' },
    { staleIfError: '1h', softTimeout: 0 },
  ];

  it.each(outlasting)('stores what a handler sets after the response, with %j', async (options) => {
    const { get, finish, errors } = await start(options, (response) => response.status(203));
    const stale = await get();
    expect(stale).toMatchObject(old);
    expect(stale.headers['x-early-2']).toBeUndefined();
    await finish();
    const { status, text, headers } = await get();
    expect([status, text, headers['x-early-1'], errors]).toEqual([203, 'run 2', undefined, []]);
    expect(headers).toMatchObject({
      'x-cache': 'HIT',
      'x-run': '2',
      'x-same': 'yes',
      'x-early-2': 'yes',
    });
    expect(headers['content-type']).toMatch(/^text\/csv/);
    expect(headers.etag).not.toBe(stale.headers.etag);
  });

  it('keeps a reload out of a response that is still on its way', async () => {
    const hold = new Gate();
    let requests = 0;
    const slow = {
      intercept: (_context, next) =>
        next.handle().pipe(mergeMap((body) => (++requests === 2 ? hold.loader(body)() : of(body)))),
    };
    const { get, finish } = await start(
      { staleWhileRevalidate: '1h' },
      (response) => response.status(203),
      [slow],
    );
    const stale = get();
    await finish();
    hold.open();
    expect(await stale).toMatchObject(old);
    expect(await get()).toMatchObject({ status: 203, text: 'run 2' });
  });

  it('is not misled by the 304 that its request got', async () => {
    const { get, finish } = await start({ staleWhileRevalidate: '1h' });
    expect((await get('/', { 'if-none-match': '*' })).status).toBe(304);
    await finish();
    expect(await get()).toMatchObject({ status: 200, text: 'run 2' });
  });

  const unfit = {
    'sets a cookie': (response) => response.cookie('a', '1'),
    'says no-store': (response) => response.header('Cache-Control', 'no-store'),
    'sends by itself': (response) => response.redirect('/elsewhere'),
    'finds nothing': () => {
      throw new NotFoundException();
    },
  };
  it.each(Object.keys(unfit))('drops the entry if a reload %s', async (kind) => {
    const { get, finish, errors } = await start({ staleWhileRevalidate: '1h' }, unfit[kind]);
    expect((await get()).headers['set-cookie']).toBeUndefined();
    await finish();
    expect(await get()).toMatchObject({ text: 'run 3', headers: { 'x-cache': 'MISS' } });
    expect(errors).toEqual([]);
  });

  it("serves the old response for a failure, without the failed handler's headers", async () => {
    const { get, gate } = await start({ staleIfError: '1h' }, (response) => {
      response.status(503);
      throw new Error('down');
    });
    gate.open();
    const stale = await get();
    expect(stale).toMatchObject(old);
    expect(stale.headers['x-early-2']).toBeUndefined();
  });

  it('does not hide a 404 behind the old response', async () => {
    const { get, gate } = await start({ staleIfError: '1h' }, unfit['finds nothing']);
    gate.open();
    expect((await get()).status).toBe(404);
  });

  it('fails a request at its timeout, and lets the handler end unheard', async () => {
    let hasEnded = false;
    const { get, finish, keys } = await start({ timeout: '200ms' }, () => (hasEnded = true));
    const { status, headers } = await get();
    expect([status, headers['x-early-2']]).toEqual([500, undefined]);
    await finish();
    expect([hasEnded, await keys()]).toEqual([true, []]);
  });

  it('does not store the fallback of an outer interceptor', async () => {
    let requests = 0;
    const impatient = {
      intercept: (_context, next) =>
        ++requests === 2
          ? next.handle().pipe(timeout({ first: 5, with: () => of('fallback') }))
          : next.handle(),
    };
    const { get, finish } = await start({}, undefined, [impatient]);
    expect((await get()).text).toBe('fallback');
    await finish();
    expect((await get()).text).toBe('run 3');
  });

  it('finishes a load for the others when its own client leaves', async () => {
    const { get, client, gate, arrived, app } = await start({});
    const closed = new Promise((resolve) =>
      app.getHttpServer().once('request', (_request, response) => response.once('close', resolve)),
    );
    const leaving = client.get('/');
    leaving.end(() => undefined);
    await gate.reached;
    const waiting = get();
    await arrived(3);
    leaving.abort();
    await closed;
    gate.open();
    expect(await waiting).toMatchObject({ text: 'run 2', headers: { 'x-cache': 'HIT' } });
  });
});
