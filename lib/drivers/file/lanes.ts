const LANES = 8;

interface Lane {
  last: Promise<unknown>;
  busySince: number | undefined;
}

/** Throws once the call that it was made for has been given up. */
export type TimeCheck = () => void;

/** Runs a few tasks at once, which bounds the open files, and those of one key in their order. */
export class Lanes {
  private readonly lanes = Array.from({ length: LANES }, (): Lane => ({
    last: Promise.resolve(),
    busySince: undefined,
  }));

  constructor(private readonly timeout: number) {}

  async run<T>(hash: string, checkTime: TimeCheck, task: () => Promise<T>): Promise<T> {
    const lane = this.lanes[parseInt(hash.slice(2, 4), 16) % LANES];
    // Nothing may pile up behind a disk that hangs.
    if (performance.now() - (lane.busySince ?? Infinity) > this.timeout) {
      throw new Error('The file system has not answered an earlier call.');
    }
    const result = lane.last.then(async () => {
      checkTime();
      lane.busySince = performance.now();
      try {
        return await task();
      } finally {
        lane.busySince = undefined;
      }
    });
    lane.last = result.then(nothing, nothing);
    return result;
  }

  idle(): Promise<unknown> {
    return Promise.all(this.lanes.map(({ last }) => last));
  }
}

export function nothing(): undefined {
  return undefined;
}
