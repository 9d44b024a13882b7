import type { Clock } from '../../lib/core/clock.js';
import type { Bus, BusMessage, DriverRecipe } from '../../lib/core/driver.js';
import { type Link, SimulatedStore } from './simulated-store.js';

/** How long a message takes to reach its listener; `undefined` if it is lost. */
export type Delivery = (message: BusMessage) => number | undefined;

type Subscriber = (message: BusMessage) => void;

/** A server that numbers messages. Those that reach a listener do so in their order. */
export class SimulatedBus {
  private series = 0;
  private number = 0;
  private readonly subscribers = new Set<Subscriber>();

  constructor(private readonly clock: Clock) {}

  restartNumbering(): void {
    this.series++;
    this.number = 0;
  }

  recipe(link: Link, delivery: Delivery): DriverRecipe {
    const server = new SimulatedStore(this.clock).recipe(link);
    return {
      name: 'simulated',
      carriesMessages: true,
      open: async (context) => ({
        ...(await server.open(context)),
        openBus: (listener) => this.open(link, this.subscriber(delivery, listener)),
      }),
    };
  }

  private subscriber(delivery: Delivery, listener: Subscriber): Subscriber {
    let lastArrival = 0;
    return (message) => {
      const delay = delivery(message);
      if (delay === undefined) return;
      lastArrival = Math.max(lastArrival, this.clock.now() + delay);
      this.clock.after(lastArrival - this.clock.now(), () => listener(message));
    };
  }

  private open(link: Link, own: Subscriber): Bus {
    const send = async (isEcho: boolean, text: string) => {
      const step = () => {
        if (isEcho) this.subscribers.add(own);
        else link.trace?.(`publishes ${text.replace(/^[^,]*,/, '[')}`);
        const number = isEcho ? this.number : ++this.number;
        const message = { series: String(this.series), number, isEcho, text };
        for (const subscriber of isEcho ? [own] : this.subscribers) subscriber(message);
      };
      await link.carry({ method: 'write', keys: [isEcho ? 'echo' : 'message'] }, [step]);
    };
    return {
      publish: (text) => send(false, text),
      echo: (text) => send(true, text),
      close: async () => void this.subscribers.delete(own),
    };
  }
}
