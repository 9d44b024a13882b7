import { describe, expect, it, jest } from '@jest/globals';
import { Injectable, Module, Scope } from '@nestjs/common';
import { HoardTestingModule } from '../../lib/entries/testing.js';
import { CacheManager, CacheWarm, HoardModule } from '../../lib/index.js';
import { useFakeTime } from '../core/pools/managers.js';
import { byteStore } from '../core/values/byte-store.js';
import { Gate } from '../support/gate.js';
import { boot, bootWith } from '../support/nest-app.js';

function warmer(options, body: () => unknown = () => undefined) {
  const run = jest.fn(body);
  @Injectable()
  class Warmer {
    @CacheWarm(options) async warm() {
      await run();
    }
  }
  return Object.assign(run, { Warmer });
}

const quiet = () => ({ warn: jest.fn(), error: jest.fn() });

/** Three instances of one app, on one store. */
function instances(...providers) {
  const options = { store: byteStore(), logger: quiet() };
  return Promise.all([1, 2, 3].map(() => bootWith(providers, options)));
}

describe('@CacheWarm', () => {
  useFakeTime();

  it('runs on boot in one instance, before that one has started', async () => {
    const run = warmer({ onBoot: true });
    await instances(run.Warmer);
    expect(run).toHaveBeenCalledTimes(1);
  });

  it.each([{ every: '10m' }, { cron: '*/10 * * * *' }])(
    'runs each round of %j once, until the apps close',
    async (options) => {
      const run = warmer(options);
      const apps = await instances(run.Warmer);
      await jest.advanceTimersByTimeAsync(599_999);
      expect(run).not.toHaveBeenCalled();
      await jest.advanceTimersByTimeAsync(1_200_001);
      expect(run).toHaveBeenCalledTimes(3);
      await Promise.all(apps.map((app) => app.close()));
      expect(jest.getTimerCount()).toBe(0);
    },
  );

  it('follows a time zone, and waits longer than one timer can', async () => {
    const times: string[] = [];
    const run = warmer({ cron: '0 9 1 3 *', timeZone: 'Asia/Tokyo' }, () =>
      times.push(new Date().toISOString()),
    );
    await bootWith([run.Warmer]);
    await jest.advanceTimersByTimeAsync(90 * 86_400_000);
    expect(times).toEqual(['2030-03-01T00:00:00.000Z']);
  });

  it('skips the rounds that come while one is still running', async () => {
    const gate = new Gate();
    const run = warmer({ every: '1m' }, () => gate.pass());
    await instances(run.Warmer);
    await jest.advanceTimersByTimeAsync(300_000);
    expect(run).toHaveBeenCalledTimes(1);
    gate.open();
    await jest.advanceTimersByTimeAsync(60_000);
    expect(run).toHaveBeenCalledTimes(2);
  });

  it('logs a failure, which stops neither the boot nor the others', async () => {
    const bad = warmer({ name: 'bad', onBoot: true }, () => Promise.reject(new Error('no rows')));
    const good = warmer({ name: 'good', onBoot: true });
    const logger = quiet();
    const app = await bootWith([bad.Warmer, good.Warmer], { logger });
    expect(logger.error.mock.calls).toEqual([['The warmer "bad" failed: no rows']]);
    expect(await app.get(CacheManager).warm()).toEqual([
      { name: 'bad', ok: false, error: new Error('no rows') },
      { name: 'good', ok: true },
    ]);
    expect(good).toHaveBeenCalledTimes(2);
  });

  it('lets the app start beside a warmer that hangs, or a store that is down', async () => {
    const gate = new Gate();
    const starting = bootWith([warmer({ onBoot: true }, () => gate.pass()).Warmer]);
    await gate.reached;
    await jest.advanceTimersByTimeAsync(30_000);
    await starting;
    gate.open();
    const run = warmer({ onBoot: true });
    await bootWith([run.Warmer], {
      store: Object.assign(byteStore(), { down: true }),
      logger: quiet(),
    });
    expect(run).not.toHaveBeenCalled();
  });

  it('with no trigger, runs only when it is asked for by name', async () => {
    const run = warmer({});
    const manager = (await bootWith([run.Warmer])).get(CacheManager);
    expect(run).not.toHaveBeenCalled();
    expect(await manager.warm('Warmer.warm')).toEqual([{ name: 'Warmer.warm', ok: true }]);
    await expect(manager.warm('warmer')).rejects.toThrow('The nearest is "Warmer.warm"');
  });

  it.each([undefined, true])('runs in a test only with runWarmers (%s)', async (runWarmers) => {
    const run = warmer({ onBoot: true });
    const imports = [HoardModule.forRoot(), HoardTestingModule.forRoot({ runWarmers })];
    await boot({ imports, providers: [run.Warmer] });
    expect(run).toHaveBeenCalledTimes(runWarmers ? 1 : 0);
  });

  it.each([
    [{ every: 60 }, 'with its unit'],
    [{ every: 0 }, 'longer than 0'],
    [{ every: '1m', cron: '* * * * *' }, 'not both'],
    [{ cron: 'hourly' }, 'Cannot use the cron expression'],
    [{ cron: '0 0 30 2 *' }, 'it never comes'],
    [{ cron: '* * * * *', timeZone: 'Mars/Base' }, 'Mars/Base'],
    [{ onboot: true }, 'The nearest is "onBoot"'],
  ])('refuses %j', (options, message) => {
    expect(() => warmer(options)).toThrow(message);
    expect(() => warmer(options)).toThrow('@CacheWarm on Warmer.warm');
  });

  it('runs on each instance of a class that two modules provide, as one warmer', async () => {
    const run = warmer({ onBoot: true });
    @Module({ providers: [run.Warmer] })
    class Feature {}
    const app = await boot({ imports: [HoardModule.forRoot(), Feature], providers: [run.Warmer] });
    expect(run).toHaveBeenCalledTimes(2);
    expect(await app.get(CacheManager).warm()).toEqual([{ name: 'Warmer.warm', ok: true }]);
  });

  it('refuses two warmers of one name, and a scoped provider', async () => {
    await expect(bootWith([warmer({}).Warmer, warmer({}).Warmer])).rejects.toThrow('Two warmers');
    const scoped = { provide: 'w', useClass: warmer({}).Warmer, scope: Scope.REQUEST };
    await expect(bootWith([scoped])).rejects.toThrow('Move it to a singleton');
  });
});
