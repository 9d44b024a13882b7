import { systemClock, within } from '../core/clock.js';
import { parseAddresses } from '../script/parse-command.js';
import { type Located, Places } from '../script/places.js';
import { Scanner } from '../script/scanner.js';
import { type Flags, UsageError } from './call.js';
import type { App } from './open-app.js';
import type { Terminal } from './terminal.js';

/** A command did not do all that it was asked, for exit code 1. */
export class CommandFailure extends Error {
  /** `result` is what `--json` prints beside the message. */
  constructor(
    message: string,
    readonly result?: object,
  ) {
    super(message);
  }
}

export type CliCommand = (args: readonly string[], session: Session) => Promise<void>;

const LONGEST_SHUTDOWN = 10_000;

/** One call of the command. The configuration is loaded only if it is needed. */
export class Session {
  private opened: App | undefined;

  constructor(
    readonly flags: Flags,
    readonly terminal: Terminal,
  ) {}

  get isDryRun(): boolean {
    return this.flags['dry-run'] ?? false;
  }

  async app(): Promise<App> {
    if (this.opened) return this.opened;
    // Help and mistakes in the call need neither the engine nor the loader.
    const { openApp } = await import('./open-app.js');
    return (this.opened = await this.terminal.during(
      'Loading',
      openApp(this.flags, this.terminal),
    ));
  }

  async places(): Promise<Places> {
    return new Places((await this.app()).manager, true);
  }

  /** The pools and namespaces that the arguments name. */
  async locateWhole(command: string, args: readonly string[]): Promise<Located[]> {
    const addresses = parseAddresses(Scanner.ofArguments(args));
    if (addresses.some(({ keys }) => keys.length > 0)) {
      throw new UsageError(`"${command}" takes pools and namespaces, but no keys.`);
    }
    const places = await this.places();
    return addresses.map((address) => places.locate(address));
  }

  /** Warns of the memory pools in the places, or anywhere, that a listing has to leave out. */
  async warnOfUnreached(within: readonly Located[]): Promise<string[]> {
    const places = await this.places();
    const unreached = within.length > 0 ? places.outOfReachIn(within) : places.outOfReach();
    if (unreached.length > 0)
      this.terminal.warn(`Left out ${unreached.join(', ')}: only in the app's memory.`);
    return unreached;
  }

  async close(): Promise<void> {
    if (this.opened) await within(systemClock, LONGEST_SHUTDOWN, this.opened.close());
  }
}
