import type { Clock } from '../../lib/core/clock.js';
import type { Random } from './random.js';
import type { Scenario } from './scenarios.js';

const FAULTS = ['refused', 'request late', 'reply lost', 'failed after taking effect'] as const;
type Fault = (typeof FAULTS)[number];

interface Outage {
  /** A layer, one server of the last layer, `'bus'`, or `'subscription'`. */
  readonly target: string;
  /** Unset if it affects them all. */
  readonly process: number | undefined;
  /** Unset for a server that is paused, and takes its calls afterwards. */
  readonly fault: Fault | undefined;
  /** True for a server that still serves reads, as a replica does. */
  readonly sparesReads: boolean;
  readonly ends: number;
}

/** Decides what goes wrong between the processes and their servers. */
export class Weather {
  private outages: Outage[] = [];
  private isCalm = false;

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly scenario: Scenario,
  ) {}

  /** Races need one call to be slower than several others together. */
  delay(): number {
    return this.random.chance(0.12) ? this.random.int(5, 60) : this.random.int(0, 2);
  }

  forCall(
    process: number,
    servers: readonly string[],
    isRead: boolean,
  ): { fault?: Fault; heldFor?: number } {
    const outage = this.outageOf(process, servers);
    if (outage && !(isRead && outage.sparesReads)) {
      return { fault: outage.fault, heldFor: outage.fault ? 0 : this.timeLeft(outage) };
    }
    return this.strikes(this.scenario.storeFaults) ? { fault: this.random.pick(FAULTS) } : {};
  }

  /** How long a message takes to reach a process; `undefined` if it is lost. */
  forMessage(process: number): number | undefined {
    const { busFaults } = this.scenario;
    const outage = this.outageOf(process, ['subscription']);
    if (outage) return outage.fault ? undefined : this.timeLeft(outage);
    if (this.strikes(busFaults)) return undefined;
    return this.strikes(busFaults / 4) ? this.random.int(100, 2500) : this.delay();
  }

  startOutage(target: string, processes: number): Outage {
    const { random } = this;
    const outage = {
      target,
      process: random.chance(0.5) ? random.int(0, processes - 1) : undefined,
      fault: random.pick(['refused', 'refused', 'reply lost', undefined] as const),
      sparesReads: random.chance(0.4),
      ends: this.clock.now() + random.pick([100, 600, 2000, 4500]),
    };
    this.outages.push(outage);
    return outage;
  }

  /** Starts no more trouble, and says how long the outages have yet to last. */
  calm(): number {
    this.isCalm = true;
    return Math.max(0, ...this.outages.map((outage) => this.timeLeft(outage)));
  }

  private strikes(share: number): boolean {
    return !this.isCalm && this.random.chance(share);
  }

  private outageOf(process: number, targets: readonly string[]): Outage | undefined {
    return this.outages.find(
      (outage) =>
        this.timeLeft(outage) > 0 &&
        targets.includes(outage.target) &&
        (outage.process ?? process) === process,
    );
  }

  private timeLeft({ ends }: Outage): number {
    return ends - this.clock.now();
  }
}
