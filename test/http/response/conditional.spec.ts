import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Req, Res, UseInterceptors } from '@nestjs/common';
import { map } from 'rxjs';
import { CacheResponse } from '../../../lib/index.js';
import { PLATFORMS, serve } from './rig.js';

describe.each(PLATFORMS)('responses without a body on %s', (platform) => {
  it('answers If-None-Match by the body that is sent, after outer interceptors', async () => {
    const stamp = {
      intercept: (context, next) =>
        next.handle().pipe(
          map((body: any) => {
            const { stamp } = context.getArgs()[0].headers;
            return stamp ? Object.assign(body, { stamp }) : body;
          }),
        ),
    };
    let version = 1;
    @Controller()
    @UseInterceptors(stamp)
    class Tagged {
      @Get() @CacheResponse() page() {
        return { version };
      }
      @Get('own') @CacheResponse() own(@Res({ passthrough: true }) response) {
        response.header('ETag', '"a,b"');
        return 'text';
      }
    }
    const { get, head, manager } = await serve(platform, [Tagged]);
    const { etag } = (await get('/', { stamp: 'a' })).headers;
    const known = { stamp: 'a', 'if-none-match': `"other", ${etag}`, 'cache-control': 'no-cache' };
    const unchanged = await get('/', known);
    expect([unchanged.status, unchanged.text]).toEqual([304, '']);
    expect(unchanged.headers).toMatchObject({
      etag,
      'x-cache': 'HIT',
      'cache-control': 'no-cache',
    });
    expect((await head('/', known)).status).toBe(304);
    expect((await get('/', { ...known, stamp: 'b' })).body).toEqual({ version: 1, stamp: 'b' });
    expect((await get()).body).toEqual({ version: 1 });
    await manager.clear();
    expect((await get('/', known)).status).toBe(304);
    expect(await get()).toMatchObject({ status: 200, headers: { 'x-cache': 'HIT' } });
    version = 2;
    await manager.clear();
    expect((await get('/', known)).status).toBe(200);
    await get('/own');
    expect((await get('/own', { 'if-none-match': 'W/"a,b"' })).status).toBe(304);
  });

  it('shares an entry between GET and HEAD, unless the handler can treat HEAD apart', async () => {
    @Controller()
    @CacheResponse()
    class Heads {
      @Get() page() {
        return { a: 1 };
      }
      @Get('aware') aware(@Req() request) {
        return request.method === 'HEAD' ? [] : [1];
      }
    }
    const { get, head } = await serve(platform, [Heads]);
    const [miss, hit] = [await head(), await get()];
    expect([miss.headers['x-cache'], hit.headers['x-cache'], hit.body]).toEqual([
      'MISS',
      'HIT',
      { a: 1 },
    ]);
    expect(miss.headers).toMatchObject({ etag: hit.headers.etag, 'content-length': '7' });
    await head('/aware');
    expect((await get('/aware')).body).toEqual([1]);
    expect((await head('/aware')).headers['x-cache']).toBe('HIT');
  });
});
