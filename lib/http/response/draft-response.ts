import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type HeaderValue,
  type PlatformResponse,
  rawOf,
  type ResponseHead,
  wrapMethod,
} from './platform.js';

const runningFor = new AsyncLocalStorage<DraftResponse>();

/**
 * Stands in for the response, for a handler that runs while or after its request is answered with
 * something else. Nest hands a handler the real object, so that one's methods are wrapped, and the
 * async context says who is calling: the handler reads and writes this head, all others the real one.
 */
export class DraftResponse {
  /** Set once the draft has taken the real response's place. */
  head: ResponseHead | undefined;
  /** True if the handler tried to send the response itself. */
  sent = false;
  private running = false;
  private isRealOneSending = false;

  constructor(private readonly response: PlatformResponse) {}

  async run<T>(handler: () => Promise<T>): Promise<T> {
    this.running = true;
    try {
      return await runningFor.run(this, handler);
    } finally {
      this.running = false;
    }
  }

  /** From now on the handler works on `head`. */
  takeOver(head: ResponseHead): void {
    this.head = head;
    const { response } = this;
    const raw = rawOf(response);
    for (const target of new Set<object>([response, raw])) this.divertHeaders(target, head);
    this.divertStatus(raw, head);
    if (response.raw) this.divertFastify(head);
    wrapMethod(response, 'send', (args, send) => {
      if (this.isHandlerCalling()) return this.swallowSending(response);
      this.isRealOneSending = true;
      return send(...args);
    });
    for (const name of ['writeHead', 'flushHeaders', 'write', 'end']) {
      // A callback of a shared client can run in the handler's context, and must not lose the reply.
      wrapMethod(raw, name, (args, original) =>
        this.isHandlerCalling() && (raw.writableEnded || !this.isRealOneSending)
          ? this.swallowSending(raw)
          : original(...args),
      );
    }
  }

  private isHandlerCalling(): boolean {
    return this.running && runningFor.getStore() === this;
  }

  private swallowSending(target: object): object {
    this.sent = true;
    return target;
  }

  private divertHeaders(target: object, head: ResponseHead): void {
    const { headers } = head;
    const lower = (name: unknown): string => String(name).toLowerCase();
    this.divertRead(target, 'getHeader', (name) => headers[lower(name)]);
    this.divertRead(target, 'hasHeader', (name) => headers[lower(name)] !== undefined);
    this.divertRead(target, 'getHeaders', () => ({ ...headers }));
    this.divertRead(target, 'getHeaderNames', () => Object.keys(headers));
    this.divertWrite(target, 'removeHeader', (name) => delete headers[lower(name)]);
    this.divertWrite(target, 'setHeader', (name, value) => setIn(head, lower(name), value));
    this.divertWrite(target, 'appendHeader', (name, value) =>
      setIn(head, lower(name), [headers[lower(name)] ?? [], value].flat()),
    );
  }

  private divertFastify(head: ResponseHead): void {
    const { response } = this;
    this.divertWrite(response, 'header', (name, value = '') =>
      setIn(head, String(name).toLowerCase(), value),
    );
    this.divertWrite(response, 'type', (type) => setIn(head, 'content-type', type));
    for (const name of ['cookie', 'setCookie', 'clearCookie']) {
      this.divertWrite(response, name, () => (head.setsCookie = true));
    }
  }

  private divertStatus(raw: { statusCode: number }, head: ResponseHead): void {
    let status = raw.statusCode;
    const inherited = Object.getPrototypeOf(raw) as object;
    // HTTP/2 keeps the status behind an accessor, and HTTP/1 in a plain property.
    const isPlain = Object.hasOwn(raw, 'statusCode');
    const real = (name: string): unknown => Reflect.get(inherited, name, raw);
    Object.defineProperty(raw, 'statusCode', {
      configurable: true,
      get: () => (this.isHandlerCalling() ? head.status : isPlain ? status : real('statusCode')),
      set: (code: number) => {
        if (this.isHandlerCalling()) head.status = code;
        else if (isPlain) status = code;
        else Reflect.set(inherited, 'statusCode', code, raw);
      },
    });
    Object.defineProperty(raw, 'headersSent', {
      configurable: true,
      get: () => (this.isHandlerCalling() ? this.sent : real('headersSent')),
    });
  }

  private divertRead(target: object, name: string, read: (...args: unknown[]) => unknown): void {
    wrapMethod(target, name, (args, original) =>
      this.isHandlerCalling() ? read(...args) : original(...args),
    );
  }

  /** Once the real head is out, a write can only be the handler's, even if it lost its context. */
  private divertWrite(target: object, name: string, write: (...args: unknown[]) => unknown): void {
    wrapMethod(target, name, (args, original) => {
      const isHandlers =
        this.isHandlerCalling() || (this.running && rawOf(this.response).headersSent);
      if (!isHandlers) return original(...args);
      write(...args);
      return target;
    });
  }
}

function setIn(head: ResponseHead, name: string, value: unknown): void {
  head.headers[name] = value as HeaderValue;
  if (name === 'set-cookie') head.setsCookie = true;
}
