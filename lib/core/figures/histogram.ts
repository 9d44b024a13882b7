/** Durations in milliseconds. */
export interface Latency {
  readonly count: number;
  readonly mean: number;
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
  readonly max: number;
}

const BUCKETS_PER_DOUBLING = 4;
/** 2⁻¹⁴ ms is 61 ns, and 2³² ms is seven weeks. */
const LOWEST_POWER = -14;
const HIGHEST_POWER = 32;
const BUCKETS = (HIGHEST_POWER - LOWEST_POWER) * BUCKETS_PER_DOUBLING + 1;

/** Counts durations in buckets that are each 19% wider than the last, so a percentile is ±9%. */
export class Histogram {
  count = 0;
  sum = 0;
  private min = Infinity;
  private max = 0;
  private buckets: Float64Array | undefined;

  static sumOf(parts: Iterable<Histogram>): Histogram {
    const total = new Histogram();
    for (const part of parts) total.merge(part, 1);
    return total;
  }

  /** `weight` is the number of calls that a sample stands for. */
  add(milliseconds: number, weight = 1): void {
    const duration = Math.max(0, milliseconds);
    (this.buckets ??= new Float64Array(BUCKETS))[bucketOf(duration)] += weight;
    this.count += weight;
    this.sum += duration * weight;
    if (duration < this.min) this.min = duration;
    if (duration > this.max) this.max = duration;
  }

  /** What was added after `earlier` was taken from the same source. */
  since(earlier: Histogram): Histogram {
    const rest = Histogram.sumOf([this]);
    rest.merge(earlier, -1);
    return rest;
  }

  /** Exact where `milliseconds` is a power of two. */
  countAtMost(milliseconds: number): number {
    return this.buckets?.subarray(0, bucketOf(milliseconds) + 1).reduce((a, b) => a + b) ?? 0;
  }

  get mean(): number {
    return this.count > 0 ? this.sum / this.count : 0;
  }

  percentile(share: number): number {
    if (!this.buckets || this.count === 0) return 0;
    let left = this.count * share;
    const bucket = this.buckets.findIndex((count) => count > 0 && (left -= count) <= 0);
    const middle = 2 ** ((bucket - 0.5) / BUCKETS_PER_DOUBLING + LOWEST_POWER);
    return Math.min(this.max, Math.max(this.min, middle));
  }

  summary(): Latency {
    const [p50, p95, p99] = [0.5, 0.95, 0.99].map((share) => this.percentile(share));
    return { count: this.count, mean: this.mean, p50, p95, p99, max: this.max };
  }

  private merge(other: Histogram, sign: 1 | -1): void {
    if (!other.buckets) return;
    const buckets = (this.buckets ??= new Float64Array(BUCKETS));
    other.buckets.forEach((count, index) => (buckets[index] += sign * count));
    this.count += sign * other.count;
    this.sum += sign * other.sum;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
  }
}

function bucketOf(milliseconds: number): number {
  const bucket = Math.ceil((Math.log2(milliseconds) - LOWEST_POWER) * BUCKETS_PER_DOUBLING);
  return Math.min(BUCKETS - 1, Math.max(0, bucket));
}
