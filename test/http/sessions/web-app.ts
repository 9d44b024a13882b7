import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { Test } from '@nestjs/testing';
import expressSession from 'express-session';
import { FastifyAdapter } from '../../support/fastify-adapter.js';
import { closedAfterTest } from '../../support/nest-app.js';

export const PLATFORMS = ['express', 'fastify'];
export const quiet = { warn() {}, error() {} };
const secret = 'a secret that is longer than 32 characters';

/** A listening app. `sessions(app)` gives the session middleware's options; without it there is none. */
export async function serve(platform, metadata, sessions?) {
  const moduleRef = await Test.createTestingModule(metadata).compile();
  const settings = { logger: false, forceCloseConnections: true } as const;
  const app: any = closedAfterTest(
    platform === 'fastify'
      ? moduleRef.createNestApplication(
          new FastifyAdapter({ forceCloseConnections: true }),
          settings,
        )
      : moduleRef.createNestApplication(settings),
  );
  if (sessions) {
    const given = sessions(app);
    const cookie = { secure: false, ...given.cookie };
    const options = { secret, saveUninitialized: false, ...given, cookie };
    if (platform === 'fastify') {
      await app.register(fastifyCookie);
      await app.register(fastifySession, options);
    } else {
      app.use(expressSession({ resave: false, ...options }));
    }
  }
  await app.listen(0, '127.0.0.1');
  return app;
}

/** Calls a session's method that takes a callback. */
export function call(target, method, ...args) {
  return new Promise<any>((resolve, reject) => {
    target[method](...args, (error, result) => (error ? reject(error) : resolve(result)));
  });
}

/** Keeps the session cookie, as a browser does. */
export class Browser {
  constructor(
    private readonly app,
    public cookie = '',
  ) {}

  /** A second browser with a copy of the cookie as it is now. */
  copy(app = this.app) {
    return new Browser(app, this.cookie);
  }

  async send(path, body?) {
    const response = await fetch(
      `http://127.0.0.1:${this.app.getHttpServer().address().port}${path}`,
      {
        method: body ? 'POST' : 'GET',
        body: body && JSON.stringify(body),
        headers: { cookie: this.cookie, ...(body && { 'content-type': 'application/json' }) },
      },
    );
    const [cookie] = response.headers.getSetCookie();
    if (cookie) this.cookie = cookie.split(';')[0];
    return { status: response.status, body: (await response.json()) as any, cookie };
  }
}

/** Lets a test write its handlers inline: `run(browser, (request) => ...)`. */
export class Actions {
  private readonly all: ((request) => unknown)[] = [];

  path(action) {
    return `/do/${this.all.push(action) - 1}`;
  }

  async perform(request) {
    return { result: await this.all[request.params.index](request) };
  }

  readonly run = async (browser, action, body?) => {
    let failure;
    const response = await browser.send(
      this.path(async (request) => {
        try {
          return await action(request);
        } catch (error) {
          failure = error;
        }
      }),
      body,
    );
    if (failure) throw failure;
    if (response.status >= 400) throw new Error(`Status ${response.status}`);
    return response.body.result;
  };
}
