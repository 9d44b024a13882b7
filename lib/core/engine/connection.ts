import { messageOf, quote } from '../checks/describe.js';
import type { Driver, DriverContext, DriverRecipe } from '../driver.js';
import { HoardError, StoreError } from '../errors.js';
import type { Reporter } from '../reporter.js';
import { isLayered } from './layering.js';
import { Breaker } from './outages/breaker.js';
import { DeadlineMissed, Deadlines } from './outages/deadline.js';

export interface Route {
  /** A key of the call, which tells its server. */
  readonly key?: string;
  /** A store that is full refuses changes at once and yet serves reads, so it is not dead. */
  readonly isChange?: boolean;
}

const REFUSED_LOGIN = /password|NOAUTH|access denied/i;

/**
 * Opens a driver at first use, holds its calls to their deadline, keeps them from a server that is
 * down, and reports its failures.
 */
export class Connection {
  /** Set from the moment that the driver is open until it is closed. */
  driver: Driver | undefined;
  /** Called when a server that had failed answers. */
  onRecovery: (() => void) | undefined;
  private opening: Promise<Driver> | undefined;
  private closed = false;
  private readonly deadlines: Deadlines | undefined;
  /** By server, for those that have ever failed. */
  private readonly breakers = new Map<string, Breaker>();

  constructor(
    readonly name: string,
    private readonly recipe: DriverRecipe,
    private readonly context: DriverContext,
    private readonly reporter: Pick<Reporter, 'emit' | 'log'>,
  ) {
    // A store that keeps objects is in this process and cannot be late; layers time themselves.
    const canBeLate = (recipe.keeps ?? 'bytes') === 'bytes' && !isLayered(recipe);
    this.deadlines = canBeLate ? new Deadlines(context.clock, context.timeout) : undefined;
  }

  serverOf(key: string | undefined): string {
    return key === undefined ? '' : (this.driver?.serverOf?.(key) ?? '');
  }

  byServer(keys: readonly string[]): Map<string, readonly string[]> {
    if (!this.driver?.serverOf) return new Map([['', keys]]);
    const groups = new Map<string, string[]>();
    for (const key of keys) {
      const server = this.serverOf(key);
      if (!groups.get(server)?.push(key)) groups.set(server, [key]);
    }
    return groups;
  }

  /** Whether the breaker of the key's server is open; with no key, that of any server. */
  isDown(key?: string): boolean {
    if (this.breakers.size === 0) return false;
    if (key === undefined) return [...this.breakers.values()].some(({ isOpen }) => isOpen);
    return this.breakers.get(this.serverOf(key))?.isOpen ?? false;
  }

  /** Rejects with `StoreError`, or with the driver's own `HoardError` for a mistake in its use. */
  async call<T>(work: (driver: Driver) => Promise<T>, route: Route = {}): Promise<T> {
    const driver = this.driver ?? (await this.open());
    const server = this.serverOf(route.key);
    const breaker = this.breakers.get(server);
    if (breaker?.isOpen) throw this.announce(breaker.failure as StoreError);
    const deadline = this.deadlines?.for(server);
    try {
      const result = await (deadline ? deadline.race(work(driver)) : work(driver));
      this.succeed(server);
      return result;
    } catch (cause) {
      const isDeath = cause instanceof DeadlineMissed || !route.isChange;
      throw this.fail(cause, route.key, server, isDeath ? (deadline ?? cause) : undefined);
    }
  }

  async open(): Promise<Driver> {
    if (this.closed) throw this.closedError();
    try {
      return this.driver ?? (await (this.opening ??= this.startOpening()));
    } catch (error) {
      this.opening = undefined;
      throw this.fail(error, undefined, '', undefined);
    }
  }

  /** Lets the next calls through to servers that were down. */
  resetBreakers(): void {
    for (const breaker of this.breakers.values()) breaker.reset();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.resetBreakers();
    const driver = await this.opening?.catch(() => undefined);
    this.driver = this.opening = undefined;
    await driver?.close();
  }

  title(): string {
    return `Store ${quote(this.name)} (${this.recipe.name})`;
  }

  private async startOpening(): Promise<Driver> {
    const opened = this.recipe.open(this.context);
    // A driver that opens at once is usable at once, which is what lets mock pools be seeded.
    return (this.driver = 'then' in opened ? await opened : opened);
  }

  private fail(cause: unknown, key: string | undefined, server: string, batch: unknown): Error {
    if (cause instanceof HoardError) return cause;
    if (this.closed) return this.closedError();
    const error = this.errorOf(cause, server);
    const probe = (): Promise<void> => this.probe(server, key ?? `${this.context.prefix}probe`);
    const breaker = this.breakers.get(server) ?? new Breaker(this.context.clock, probe);
    this.breakers.set(server, breaker);
    if (breaker.noteFailure(error, batch)) this.reporter.log('error', error.message);
    return this.announce(error);
  }

  private errorOf(cause: unknown, server: string): StoreError {
    const where = server === '' ? '' : ` at ${server}`;
    return new StoreError(`${this.title()} failed${where}: ${messageOf(cause)}`, { cause });
  }

  private announce(error: StoreError): StoreError {
    this.reporter.emit('error', { error, store: this.name });
    return error;
  }

  private async probe(server: string, key: string): Promise<void> {
    const read = (await this.open()).read([key]);
    try {
      await (this.deadlines?.for(server).race(read) ?? read);
    } catch (cause) {
      this.updateFailure(cause, server);
      throw cause;
    }
    this.succeed(server);
  }

  /** A server that comes back refusing the password needs someone to act, so that is logged too. */
  private updateFailure(cause: unknown, server: string): void {
    const breaker = this.breakers.get(server);
    if (!breaker?.isOpen) return;
    const isLogin = (error: unknown): boolean => REFUSED_LOGIN.test(messageOf(error));
    if (isLogin(breaker.failure?.cause)) return;
    breaker.failure = this.errorOf(cause, server);
    if (isLogin(cause)) this.reporter.log('error', breaker.failure.message);
  }

  private succeed(server: string): void {
    const breaker = this.breakers.get(server);
    if (!breaker?.failure) return;
    breaker.noteSuccess();
    this.reporter.log('debug', `${this.title()} answers again.`);
    this.onRecovery?.();
  }

  private closedError(): StoreError {
    return new StoreError(`${this.title()} is closed, because its manager was closed.`);
  }
}
