import { beforeEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Header, NotFoundException, Param, UseGuards } from '@nestjs/common';
import request from 'supertest';
import { Cacheable, CacheManager, HoardModule } from '../../lib/index.js';
import { closedAfterTest, compile } from '../support/nest-app.js';

const guard = { canActivate: (context) => 'x-pass' in context.switchToHttp().getRequest().headers };

@Controller()
class Pages {
  loads = 0;

  @Cacheable()
  @UseGuards(guard)
  @Header('x-route', 'above')
  @Get('above/:id')
  async above(@Param('id') id: string) {
    return { id, loads: ++this.loads };
  }

  @Get('below/:id')
  @Header('x-route', 'below')
  @UseGuards(guard)
  @Cacheable()
  async below(@Param('id') id: string) {
    return { id, loads: ++this.loads };
  }

  @Get('missing')
  @Cacheable({ key: 'missing' })
  async missing() {
    throw new NotFoundException();
  }
}

describe('@Cacheable on a controller', () => {
  let app;
  const get = (path: string) => request(app.getHttpServer()).get(path);

  beforeEach(async () => {
    const moduleRef = await compile({ imports: [HoardModule.forRoot()], controllers: [Pages] });
    app = await closedAfterTest(moduleRef.createNestApplication()).init();
  });

  it.each(['above', 'below'])('keeps the route and its guards when %s them', async (route) => {
    for (let round = 0; round < 2; round++) {
      const { body, headers } = await get(`/${route}/7`).set('x-pass', '1');
      expect([body, headers['x-route']]).toEqual([{ id: '7', loads: 1 }, route]);
    }
    expect((await get(`/${route}/7`)).status).toBe(403);
  });

  it('answers 404 for a NotFoundException, and stores nothing', async () => {
    expect((await get('/missing')).status).toBe(404);
    expect(await app.get(CacheManager).getPool().has('missing')).toBe(false);
  });
});
