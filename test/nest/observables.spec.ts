import { describe, expect, it, jest } from '@jest/globals';
import { concat, EMPTY, firstValueFrom, from, lastValueFrom, NEVER, of } from 'rxjs';
import { startWith, throwError, toArray, type Observable } from 'rxjs';
import { Cacheable, CacheEvict, CachePut, createHoard } from '../../lib/index.js';
import { Gate } from '../support/gate.js';

function observed(source: () => Observable<unknown>, options = {}) {
  const run = jest.fn(source);
  class Service {
    @Cacheable({ observable: true, key: 'k', ...options }) find() {
      return run();
    }
    @CachePut({ observable: true, key: 'k' }) put() {
      return of('put');
    }
    @CacheEvict({ observable: true, key: 'k' }) evict() {
      return of('first', 'second');
    }
  }
  const hoard = createHoard();
  return { service: hoard.bind(new Service()), run, pool: hoard.getPool() };
}

const all = (source: Observable<unknown>) => lastValueFrom(source.pipe(toArray()));

describe('a method that returns an Observable', () => {
  it.each([[[]], [[undefined]], [[[1, 2]]], [[1, new Date(2)]], [[{ 'hoard:emissions': [1] }]]])(
    'replays the emissions %j',
    async (values) => {
      const { service, run } = observed(() => from(values));
      expect(await all(service.find())).toStrictEqual(values);
      expect(await all(service.find())).toStrictEqual(values);
      expect(run).toHaveBeenCalledTimes(1);
    },
  );

  it('does nothing until subscription, and looks again at each one', async () => {
    const { service, run, pool } = observed(() => EMPTY);
    const result = service.find();
    const eviction = service.evict();
    await pool.set('k', 'set');
    expect(await all(result)).toEqual(['set']);
    expect(run).not.toHaveBeenCalled();
    await all(eviction);
    expect(await all(result)).toEqual([]);
  });

  it('goes on for the others when one subscriber leaves', async () => {
    const gate = new Gate();
    const { service } = observed(() => from(gate.loader('value')()));
    const leaver = jest.fn();
    const subscription = service.find().subscribe(leaver);
    await gate.reached;
    const stayer = all(service.find());
    subscription.unsubscribe();
    gate.open();
    expect(await stayer).toEqual(['value']);
    expect(gate.arrivals).toBe(1);
    expect(leaver).not.toHaveBeenCalled();
  });

  it('passes on a failed run with what it emitted, and stores nothing', async () => {
    const failure = new Error('broke');
    const failing = throwError(() => failure);
    const { service, pool } = observed(() => concat(of(1), failing));
    const seen: unknown[] = [];
    await expect(service.find().forEach((value) => seen.push(value))).rejects.toBe(failure);
    expect(seen).toEqual([1]);
    expect(await pool.has('k')).toBe(false);
  });

  it('gives each emission to resultTags and unless', async () => {
    const tagged = observed(() => of('a', 'b'), { resultTags: (value) => value });
    await all(tagged.service.find());
    expect((await tagged.pool.getItem('k')).getTags()).toEqual(['a', 'b']);
    const picky = observed(() => of('a', 'b'), { unless: (value) => value === 'b' });
    await all(picky.service.find());
    expect(await picky.pool.has('k')).toBe(false);
  });

  it('has put or evicted by its first emission', async () => {
    const { service, pool } = observed(() => EMPTY);
    await firstValueFrom(service.put());
    expect(await pool.get('k')).toBe('put');
    await firstValueFrom(service.evict());
    expect(await pool.has('k')).toBe(false);
  });

  it('is left as it is where "when" is false', async () => {
    const { service } = observed(() => NEVER.pipe(startWith('live')), { when: () => false });
    expect(await firstValueFrom(service.find())).toBe('live');
  });

  it('rejects if "observable" is missing', async () => {
    class Service {
      @Cacheable() find() {
        return of(1) as never as Promise<number>;
      }
    }
    await expect(createHoard().bind(new Service()).find()).rejects.toThrow(/"observable: true"/);
  });
});
