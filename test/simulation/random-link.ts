import type { Clock } from '../../lib/core/clock.js';
import type { Link, StoreCall } from './simulated-store.js';
import type { Weather } from './weather.js';

export const STORE_TIMEOUT = 1000;

export interface Route {
  readonly process: number;
  /** The layer that it leads to, or `'bus'`. */
  readonly target: string;
  readonly atomic: boolean;
  readonly serverOf?: (key: string) => string;
}

/** Delays requests and replies separately, so that any call can overtake any other. */
export class RandomLink implements Link {
  readonly atomic: boolean;
  readonly serverOf: Link['serverOf'];

  constructor(
    private readonly clock: Clock,
    private readonly weather: Weather,
    private readonly route: Route,
    readonly trace?: (line: string) => void,
  ) {
    this.atomic = route.atomic;
    this.serverOf = route.serverOf;
  }

  carry<T>({ method, keys }: StoreCall, steps: (() => T)[]): Promise<T[]> {
    const { clock, weather, route, serverOf } = this;
    const servers = serverOf ? keys.map(serverOf) : [route.target];
    const { fault, heldFor = 0 } = weather.forCall(route.process, servers, method === 'read');
    if (fault) this.trace?.(`${method}: ${fault}`);
    return new Promise((resolve, reject) => {
      const results: T[] = [];
      const reply = () => {
        if (fault === 'reply lost') return;
        clock.after(weather.delay(), () => (fault ? reject(new Error(fault)) : resolve(results)));
      };
      if (fault === 'refused') return reply();

      const arrival = weather.delay() + (fault === 'request late' ? STORE_TIMEOUT : heldFor);
      // Writes and swaps keep their order, as the driver contract demands.
      if (this.atomic || method === 'write' || method === 'swap') {
        clock.after(arrival, () => {
          results.push(...steps.map((step) => step()));
          reply();
        });
        return;
      }
      let left = steps.length;
      steps.forEach((step, index) =>
        clock.after(arrival + weather.delay(), () => {
          results[index] = step();
          if (--left === 0) reply();
        }),
      );
    });
  }
}
