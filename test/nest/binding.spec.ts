import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { Cacheable, CacheableInterceptor, CacheManager, HoardModule } from '../../lib/index.js';
import { boot, bootWith, closedAfterTest, compile } from '../support/nest-app.js';

let loads = 0;

@Injectable()
class Counter {
  @Cacheable()
  async next(_unused?: number) {
    return ++loads;
  }

  throughThis() {
    return this.next();
  }
}

const isCached = async (counter: Counter) => (await counter.next()) === (await counter.next());

describe('a decorated instance', () => {
  it('runs uncached when made with new, until it is bound', async () => {
    const app = await bootWith([Counter]);
    const counter = new Counter();
    expect(await isCached(counter)).toBe(false);
    expect(await isCached(app.get(CacheManager).bind(counter))).toBe(true);
  });

  it('gains no visible property, and its method keeps name and length', async () => {
    const counter = (await bootWith([Counter])).get(Counter);
    expect(Reflect.ownKeys(Object.assign({}, counter))).toEqual([]);
    expect(inspect(counter)).toBe('Counter {}');
    expect([counter.next.name, counter.next.length]).toEqual(['next', 1]);
  });

  it('caches before init, through this, and from the constructor of another', async () => {
    @Injectable()
    class Eager {
      early: Promise<number>;
      constructor(counter: Counter) {
        this.early = counter.next();
      }
    }
    const app = await compile({ imports: [HoardModule.forRoot()], providers: [Counter, Eager] });
    expect(await app.get(Counter).throughThis()).toBe(await app.get(Eager).early);
  });

  it('uses the manager of its own app', async () => {
    const apps = [await bootWith([Counter]), await bootWith([Counter])];
    const first = await apps[0].get(Counter).next();
    expect(await apps[1].get(Counter).next()).not.toBe(first);
    expect(await apps[0].get(Counter).next()).toBe(first);
  });

  it.each([
    ['useFactory', { useFactory: () => new Counter() }],
    ['useValue', { useValue: new Counter() }],
    ['a subclass', { useClass: class Child extends Counter {} }],
  ])('is bound when provided by %s', async (_, source) => {
    const app = await bootWith([{ provide: 'counter', ...source }]);
    expect(await isCached(app.get('counter'))).toBe(true);
  });

  it('is bound as a value again by the next app, after the first has closed', async () => {
    const providers = [{ provide: Counter, useValue: new Counter() }];
    await (await bootWith(providers)).close();
    expect(await isCached((await bootWith(providers)).get(Counter))).toBe(true);
  });

  it('is bound outside the reach of a module that is not global', async () => {
    @Module({ providers: [Counter] })
    class Feature {}
    const app = await boot({ imports: [Feature, HoardModule.forRoot({ isGlobal: false })] });
    expect(await isCached(app.get(Counter))).toBe(true);
  });

  it('shares entries between the instances of a transient provider', async () => {
    const app = await bootWith([{ provide: Counter, useClass: Counter, scope: Scope.TRANSIENT }]);
    const [first, second] = [await app.resolve(Counter), await app.resolve(Counter)];
    expect(first).not.toBe(second);
    expect(await first.next()).toBe(await second.next());
  });

  it('caches by the request in a request-scoped provider', async () => {
    @Injectable()
    class Profile {
      constructor(@Inject(REQUEST) readonly request: { user: string }) {}
      @Cacheable({
        namespace() {
          return this.request.user;
        },
      })
      async find() {
        return `${this.request.user} ${++loads}`;
      }
    }
    const app = await bootWith([Profile]);
    const findAs = async (user: string) => {
      const context = ContextIdFactory.create();
      app.registerRequestByContextId({ user }, context);
      return (await app.resolve(Profile, context)).find();
    };
    const first = await findAs('a');
    expect(await findAs('b')).toMatch(/^b /);
    expect(await findAs('a')).toBe(first);
  });

  it('runs uncached without the module, also under useMocker', async () => {
    const builder = Test.createTestingModule({ providers: [Counter] });
    const app = closedAfterTest(await builder.useMocker(() => ({ cacheable: {} })).compile());
    expect(await isCached(app.get(Counter))).toBe(false);
  });

  it('goes through the interceptor that the container provides', async () => {
    const builder = Test.createTestingModule({
      imports: [HoardModule.forRoot()],
      providers: [Counter],
    })
      .overrideProvider(CacheableInterceptor)
      .useValue({ intercept: async ({ method, args }) => [method.name, args] });
    const app = await closedAfterTest(await builder.compile()).init();
    expect(await app.get(Counter).next(7)).toEqual(['Counter.next', [7]]);
  });
});

describe('start-up', () => {
  const namesake = (options = {}) => {
    @Injectable()
    class Users {
      @Cacheable(options) async find() {}
    }
    return Users;
  };

  it('fails for two classes of one name, unless their entries are apart', async () => {
    await expect(bootWith([{ provide: 'a', useClass: namesake() }, namesake()])).rejects.toThrow(
      /Two classes of one name.*Users.find/,
    );
    await bootWith([{ provide: 'a', useClass: namesake({ namespace: 'a' }) }, namesake()]);
  });

  it('fails for two providers of one class, but not for an alias', async () => {
    await expect(bootWith([Counter, { provide: 'b', useValue: new Counter() }])).rejects.toThrow(
      /Two providers of one class.*Counter.next/,
    );
    await bootWith([
      Counter,
      { provide: 'alias', useExisting: Counter },
      { provide: 'same', useFactory: (counter) => counter, inject: [Counter] },
    ]);
  });

  it('fails for a provider that is request-scoped through a dependency', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Session {}
    @Injectable()
    class Orders {
      constructor(readonly session: Session) {}
      @Cacheable() async mine() {}
    }
    await expect(bootWith([Session, Orders])).rejects.toThrow(/Orders.mine is in a request-scoped/);
  });

  it('fails for a pool that is not registered, and names the nearest', async () => {
    await expect(
      bootWith([namesake({ pool: 'userz' })], { pools: [{ name: 'users' }] }),
    ).rejects.toThrow(/Users.find: There is no pool "userz".*nearest is "users"/);
  });
});
