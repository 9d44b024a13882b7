/** A small seeded generator: a Weyl sequence through an integer hash. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = mix(seed);
  }

  /** From 0 up to, but not including, 1. */
  readonly next = (): number => mix((this.state = (this.state + 0x9e3779b9) | 0)) / 2 ** 32;

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** Both ends are included. */
  int(least: number, most: number): number {
    return least + ((this.next() * (most - least + 1)) | 0);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.int(0, choices.length - 1)];
  }

  /** At least one of the choices. */
  some<T>(choices: readonly T[]): T[] {
    const chosen = choices.filter(() => this.chance(0.5));
    return chosen.length > 0 ? chosen : [this.pick(choices)];
  }
}

const { imul } = Math;

function mix(value: number): number {
  value = imul(value ^ (value >>> 16), 0x85ebca6b);
  value = imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}
