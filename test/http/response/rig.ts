import { setImmediate } from 'node:timers/promises';
import fastifyCookie from '@fastify/cookie';
import { afterEach, jest } from '@jest/globals';
import { Test } from '@nestjs/testing';
import supertest from 'supertest';
import { CacheManager, HoardModule } from '../../../lib/index.js';
import { FastifyAdapter } from '../../support/fastify-adapter.js';
import { closedAfterTest } from '../../support/nest-app.js';

export const PLATFORMS = ['express', 'fastify'];

afterEach(() => void jest.restoreAllMocks());

/** Moves the time of day, and no timer. */
export function skip(milliseconds: number) {
  const now = Date.now() + milliseconds;
  jest.spyOn(Date, 'now').mockReturnValue(now);
}

export async function until(condition: () => unknown) {
  for (let turn = 0; !(await condition()); turn++) {
    if (turn > 200_000) throw new Error(`Never true: ${String(condition)}`);
    await setImmediate();
  }
}

export async function serve(platform: string, controllers: any[], extras: any = {}) {
  const warnings: string[] = [];
  const logger = { warn: (line) => warnings.push(line), error: (line) => warnings.push(line) };
  const moduleRef = await Test.createTestingModule({
    imports: [HoardModule.forRoot({ logger, ...extras.hoard }), ...(extras.imports ?? [])],
    controllers,
    providers: extras.providers,
  }).compile();
  const options = { logger: false as const, forceCloseConnections: true };
  const app: any = closedAfterTest(
    platform === 'express'
      ? moduleRef.createNestApplication(options)
      : moduleRef.createNestApplication(
          new FastifyAdapter({ forceCloseConnections: true }),
          options,
        ),
  );
  if (platform === 'fastify') await app.register(fastifyCookie);
  let arrivals = 0;
  app.useGlobalGuards({ canActivate: () => ++arrivals > 0 });
  await extras.setUp?.(app);
  await app.listen(0, '127.0.0.1');
  const client = supertest(await app.getUrl());
  const manager: CacheManager = app.get(CacheManager);
  const send = (method: string, path: string, headers = {}) =>
    client[method](path)
      .set(headers)
      .then((response) => response);
  return {
    app,
    client,
    manager,
    warnings,
    get: (path = '/', headers = {}) => send('get', path, headers),
    head: (path = '/', headers = {}) => send('head', path, headers),
    /** Resolves once so many requests are past the guards, and have had a turn to reach the cache. */
    arrived: (count: number) => until(() => arrivals >= count).then(() => setImmediate()),
    keys: async (pool?: string) => {
      const keys: string[] = [];
      for await (const key of manager.getPool(pool).keys()) keys.push(key);
      return keys;
    },
    /** The `X-Cache` of each request, sent one after another. */
    sources: async (...requests: (string | [string, object])[]) => {
      const sources: unknown[] = [];
      for (const each of requests) {
        const [path, headers] = typeof each === 'string' ? [each] : each;
        sources.push((await send('get', path, headers)).headers['x-cache'] ?? '-');
      }
      return sources.join(' ');
    },
  };
}

/** Takes the user from `x-user`, as an authentication guard would from a token. */
export const signIn = {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    if (request.headers['x-user']) request.user = { id: request.headers['x-user'] };
    return true;
  },
};
