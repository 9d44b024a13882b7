import { describe, expect, it, jest } from '@jest/globals';
import { forwardRef, Inject, Injectable, Module, Optional, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Cacheable, CacheEvict, CacheManager, CachePut } from '../../lib/index.js';
import { HoardModule, InjectPool } from '../../lib/index.js';
import { boot, bootWith, compile } from '../support/nest-app.js';

let version = 0;

@Injectable()
class Notes {
  @Cacheable({ tags: 'notes' }) async read() {
    return version;
  }
  @CacheEvict({ tags: 'notes' }) async write() {
    version++;
  }
}

const WORKING = { caches: true, evicts: true };

async function observe(reader: Notes, writer: Notes) {
  const first = await reader.read();
  version++;
  const caches = (await reader.read()) === first;
  await writer.write();
  return { caches, evicts: (await reader.read()) === version };
}

describe('an eviction', () => {
  it.each([
    ['a Proxy of the instance', (notes) => new Proxy(notes, {})],
    ['an object that inherits from the instance', (notes) => Object.create(notes)],
  ])('happens through %s', async (_, derive) => {
    const notes = (await bootWith([Notes])).get(Notes);
    expect(await observe(notes, derive(notes))).toEqual(WORKING);
  });

  it('happens in a frozen instance', async () => {
    const notes = Object.freeze(new Notes());
    await bootWith([{ provide: Notes, useValue: notes }]);
    expect(await observe(notes, notes)).toEqual(WORKING);
  });

  it('happens in a forwardRef cycle of subclasses with injected properties', async () => {
    @Injectable()
    class Reader extends Notes {
      @Optional() @Inject('absent') absent?: unknown;
      constructor(@Inject(forwardRef(() => 'writer')) readonly writer: Notes) {
        super();
      }
    }
    @Injectable()
    class Writer extends Notes {
      constructor(@Inject(forwardRef(() => Reader)) readonly reader: Notes) {
        super();
      }
    }
    const app = await bootWith([Reader, { provide: 'writer', useClass: Writer }]);
    expect(await observe(app.get('writer').reader, app.get(Reader).writer)).toEqual(WORKING);
  });
});

describe('a foreign wrapper between cache decorators', () => {
  const foreign = (_target, _property, descriptor) => {
    const method = descriptor.value;
    descriptor.value = function (...args) {
      return method.apply(this, args);
    };
  };
  const split = (outer, inner) => {
    class Split {
      @outer({ key: 'a' }) @foreign @inner({ key: 'a' }) async run() {
        return ++version;
      }
    }
    return Split;
  };

  it.each([
    [Cacheable, CacheEvict],
    [Cacheable, CachePut],
    [CachePut, Cacheable],
  ])('is refused between %p and %p', (outer, inner) => {
    expect(() => split(outer, inner)).toThrow(/Split.run: Another decorator.*next to each other/);
  });

  it('is allowed beneath an eviction', async () => {
    const Split = split(CacheEvict, Cacheable);
    const instance = (await bootWith([Split])).get(Split);
    expect(await instance.run()).not.toBe(await instance.run());
  });
});

describe('start-up', () => {
  it('passes over providers that refuse inspection', async () => {
    const guarded = new Proxy({}, { getPrototypeOf: () => (refusing ? refuse() : null) });
    const refuse = () => {
      throw new Error('outside a request');
    };
    let refusing = false;
    const app = await compile({
      imports: [HoardModule.forRoot()],
      providers: [Notes, { provide: 'guarded', useValue: guarded }],
    });
    refusing = true;
    await app.init();
    expect(await observe(app.get(Notes), app.get(Notes))).toEqual(WORKING);
  });

  it('keeps two classes of one name from reading each other under explicit keys', async () => {
    const users = (answer: string) => {
      class Users {
        @Cacheable({ key: (id) => id }) async find(_id: number) {
          return answer;
        }
      }
      return { provide: answer, useClass: Users };
    };
    const logger = { warn: jest.fn(), error: jest.fn(), debug: jest.fn() };
    const app = await bootWith([users('private'), users('public')], { logger });
    expect(await app.get('private').find(1)).toBe('private');
    expect(await app.get('public').find(1)).toBe('public');
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('class 2 of that name')]]);
  });

  it('warns of a provider that no manager reaches', async () => {
    @Module({ providers: [{ provide: Notes, useClass: Notes, scope: Scope.TRANSIENT }] })
    class Outsider {}
    const logger = { warn: jest.fn(), error: jest.fn(), debug: jest.fn() };
    await boot({ imports: [Outsider, HoardModule.forRoot({ isGlobal: false, logger })] });
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/Notes in Outsider has no/)]]);
  });

  @Injectable()
  class PoolUser {
    constructor(@InjectPool() readonly pool: unknown) {}
  }
  @Injectable()
  class ManagerUser {
    @Inject(CacheManager) manager: unknown;
  }

  it.each([Notes, PoolUser, ManagerUser])('fails where the options need %p', async (type) => {
    const settings = { provide: 'settings', useFactory: () => ({}), inject: [type] };
    @Module({ providers: [type, settings], exports: ['settings'] })
    class Settings {}
    const root = HoardModule.forRootAsync({
      imports: [Settings],
      inject: ['settings'],
      useFactory: () => ({}),
    });
    await expect(compile({ imports: [root] })).rejects.toThrow(
      `options -> settings -> ${type.name} -> cache`,
    );
  });
});

describe('a lazily loaded module', () => {
  const load = (app, providers) =>
    app.get(LazyModuleLoader).load(() => ({ module: class Lazy {}, providers }), { logger: false });

  it('caches and evicts', async () => {
    const notes = (await load(await bootWith([]), [Notes])).get(Notes);
    expect(await observe(notes, notes)).toEqual(WORKING);
  });

  it('may not share default keys between requests', async () => {
    const providers = [{ provide: Notes, useClass: Notes, scope: Scope.REQUEST }];
    const lazy = await load(await bootWith([]), providers);
    await expect(lazy.resolve(Notes)).rejects.toThrow(/Notes.read is in a request-scoped/);
    await expect(lazy.resolve(Notes)).rejects.toThrow(/Notes.read is in a request-scoped/);
  });

  it('may not share default keys with a provider of the app', async () => {
    await expect(load(await bootWith([Notes]), [Notes])).rejects.toThrow(/Two providers of one/);
  });
});
