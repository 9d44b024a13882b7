import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, UseGuards } from '@nestjs/common';
import request from 'supertest';
import { HoardModule } from '../../lib/index.js';
import { mapDriver } from '../drivers/map-driver.js';
import { Gate } from '../support/gate.js';
import { bootWith, closedAfterTest, compile } from '../support/nest-app.js';
import { Prices, PricesService, PriceTable } from './code/cache-aside.js';
import { RateLimitGuard, RequestCounts } from './code/rate-limit.js';
import { Ledger, Reports, ReportsService } from './code/tenants.js';
import { openRates } from './code/without-nest.js';
import { Profiles, ProfilesService, ProfileTable } from './code/write-through.js';

/** Moves the date alone, so that sockets and timers go on working. */
async function later<T>(milliseconds: number, work: () => PromiseLike<T>) {
  const now = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + milliseconds);
  try {
    return await work();
  } finally {
    now.mockRestore();
  }
}

describe('cache-aside', () => {
  async function start() {
    const rows = new Map([['desk', 100]]);
    const table = {
      read: jest.fn(async (sku: string) => rows.get(sku) ?? null),
      write: async (sku, cents) => void rows.set(sku, cents),
    };
    const providers = [PricesService, { provide: PriceTable, useValue: table }];
    return { table, service: (await bootWith(providers, { pools: [Prices] })).get(PricesService) };
  }

  it('keeps a price for minutes, and its absence for seconds', async () => {
    const { table, service } = await start();
    const both = () => Promise.all([service.find('desk'), service.find('sofa')]);
    await both();
    expect(await both()).toEqual([100, null]);
    await later(31_000, both);
    expect(table.read.mock.calls.flat().sort()).toEqual(['desk', 'sofa', 'sofa']);
  });

  it('does not keep a price that was read before a change', async () => {
    const { table, service } = await start();
    const gate = new Gate();
    table.read.mockImplementationOnce(gate.loader(100));
    const slow = service.find('desk');
    await gate.reached;
    await service.change('desk', 200);
    gate.open();
    expect([await slow, await service.find('desk')]).toEqual([100, 200]);
  });
});

describe('write-through', () => {
  it('serves a saved profile without a read, and reads again after saves that overlap', async () => {
    let row;
    const gate = new Gate();
    const table = {
      read: jest.fn(async () => row),
      async write(profile) {
        row = profile;
        if (profile.name === 'slow') await gate.pass();
        return profile;
      },
    };
    const providers = [ProfilesService, { provide: ProfileTable, useValue: table }];
    const service = (await bootWith(providers, { pools: [Profiles] })).get(ProfilesService);
    await service.save({ id: 1, name: 'first' });
    expect(await service.find(1)).toEqual({ id: 1, name: 'first' });
    expect(table.read).not.toHaveBeenCalled();

    const slow = service.save({ id: 1, name: 'slow' });
    await gate.reached;
    await service.save({ id: 1, name: 'last' });
    gate.open();
    await slow;
    expect(await service.find(1)).toEqual({ id: 1, name: 'last' });
    expect(table.read).toHaveBeenCalledTimes(1);
  });
});

describe('rate limiting', () => {
  @Controller()
  @UseGuards(RateLimitGuard)
  class Limited {
    @Get()
    index() {}
  }

  async function serve(store) {
    const logger = { warn() {}, error() {} };
    const root = HoardModule.forRoot({ store, logger, pools: [RequestCounts] });
    const moduleRef = await compile({ imports: [root], controllers: [Limited] });
    const app = closedAfterTest(moduleRef.createNestApplication());
    await app.listen(0, '127.0.0.1');
    return async () => (await request(app.getHttpServer()).get('/')).status;
  }

  it('lets 100 requests a minute through two instances together', async () => {
    const store = mapDriver();
    const instances = [await serve(store), await serve(store)];
    const statuses = await Promise.all(Array.from({ length: 104 }, (_, at) => instances[at % 2]()));
    expect(statuses.filter((status) => status !== 200)).toEqual([429, 429, 429, 429]);
    expect(await later(61_000, instances[0])).toBe(200);
  });

  it('lets requests through while the store is down', async () => {
    const get = await serve(mapDriver(() => ({ read: () => Promise.reject(new Error('down')) })));
    expect(await get()).toBe(200);
  });
});

describe('a namespace per tenant', () => {
  it('keeps tenants apart, and forgets one at a time', async () => {
    let loads = 0;
    const providers = [
      ReportsService,
      { provide: Ledger, useValue: { total: async () => ++loads } },
    ];
    const service = (await bootWith(providers, { pools: [Reports] })).get(ReportsService);
    const totals = async () => [
      await service.total('a', 2030),
      await service.total('a', 2031),
      await service.total('a:2030/..', 2030),
    ];
    expect(await totals()).toEqual([1, 2, 3]);
    await service.forgetYear('a', 2030);
    expect(await totals()).toEqual([4, 2, 3]);
    await service.forgetTenant('a');
    expect(await totals()).toEqual([5, 6, 3]);
  });
});

describe('without Nest', () => {
  it('caches by arguments, and serves an expired rate but never a forgotten one', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => undefined);
    const fetchRate = jest.fn(async (from: string) => (from === 'EUR' ? 2 : 0.5));
    const { rate, forget, close } = openRates(fetchRate);
    const answers = [await rate('EUR', 'USD'), await rate('EUR', 'USD'), await rate('USD', 'EUR')];
    expect([answers, fetchRate.mock.calls.length]).toEqual([[2, 2, 0.5], 2]);
    fetchRate.mockRejectedValue(new Error('down'));
    expect(await later(600_000, () => rate('EUR', 'USD'))).toBe(2);
    await forget();
    await expect(rate('EUR', 'USD')).rejects.toThrow('down');
    await close();
    warn.mockRestore();
  });
});
