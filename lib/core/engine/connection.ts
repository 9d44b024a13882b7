import { messageOf, quote } from '../checks/describe.js';
import type { Driver, DriverContext, DriverRecipe } from '../driver.js';
import { HoardError, StoreError } from '../errors.js';
import type { Reporter } from '../reporter.js';
import { Deadline } from './deadline.js';

/** Opens a driver at first use, holds its calls to their deadline, and reports its failures. */
export class Connection {
  /** Set from the moment that the driver is open until it is closed. */
  driver: Driver | undefined;
  private opening: Promise<Driver> | undefined;
  private closed = false;
  private failing = false;

  constructor(
    readonly name: string,
    private readonly recipe: DriverRecipe,
    private readonly context: DriverContext,
    private readonly reporter: Reporter,
  ) {}

  /** A store that keeps objects is in this process, and cannot be late. */
  newDeadline(): Deadline | undefined {
    const { keeps = 'bytes' } = this.recipe;
    return keeps === 'bytes' ? new Deadline(this.context.clock, this.context.timeout) : undefined;
  }

  /** Rejects with `StoreError`, or with the driver's own `HoardError` for a mistake in its use. */
  async call<T>(work: (driver: Driver) => Promise<T>, deadline = this.newDeadline()): Promise<T> {
    const driver = this.driver ?? (await this.open());
    try {
      const result = await (deadline ? deadline.race(work(driver)) : work(driver));
      if (this.failing) this.recover();
      return result;
    } catch (error) {
      throw this.fail(error);
    }
  }

  async open(): Promise<Driver> {
    if (this.closed) throw this.closedError();
    try {
      return this.driver ?? (await (this.opening ??= this.startOpening()));
    } catch (error) {
      this.opening = undefined;
      throw this.fail(error);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    const driver = await this.opening?.catch(() => undefined);
    this.driver = this.opening = undefined;
    await driver?.close();
  }

  private async startOpening(): Promise<Driver> {
    const opened = this.recipe.open(this.context);
    // A driver that opens at once is usable at once, which is what lets mock pools be seeded.
    return (this.driver = 'then' in opened ? await opened : opened);
  }

  private fail(cause: unknown): HoardError {
    if (cause instanceof HoardError) return cause;
    if (this.closed) return this.closedError();
    const error = new StoreError(`${this.title()} failed: ${messageOf(cause)}`, { cause });
    this.reporter.emit('error', { error, store: this.name });
    if (!this.failing) this.reporter.log('error', error.message);
    this.failing = true;
    return error;
  }

  private recover(): void {
    this.failing = false;
    this.reporter.log('debug', `${this.title()} answers again.`);
  }

  private closedError(): StoreError {
    return new StoreError(`${this.title()} is closed, because its manager was closed.`);
  }

  private title(): string {
    return `Store ${quote(this.name)} (${this.recipe.name})`;
  }
}
