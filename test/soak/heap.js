import { setTimeout as sleep } from 'node:timers/promises';
import { getHeapCodeStatistics } from 'node:v8';

const SAMPLES = 20;
/** The first samples see caches fill and code compile. */
const WARM_UP_SHARE = 0.25;

/** Runs `operate(index)` `count` times, `atOnce` at a time, and samples the heap along the way. */
export async function sampleHeap(count, atOnce, operate) {
  const samples = [];
  let next = 0;
  while (samples.length < SAMPLES) {
    const end = Math.ceil((count * (samples.length + 1)) / SAMPLES);
    while (next < end) {
      const length = Math.min(atOnce, end - next);
      await Promise.all(Array.from({ length }, () => operate(next++)));
      // An app's event loop turns, which timers and sockets need.
      await new Promise(setImmediate);
    }
    samples.push(await bytesInUse());
  }
  return samples;
}

/** How far the last samples peak above the first ones after the warm-up. */
export function growthOf(samples) {
  const settled = samples.slice(Math.floor(samples.length * WARM_UP_SHARE));
  const third = Math.ceil(settled.length / 3);
  const early = Math.max(...settled.slice(0, third));
  const late = Math.max(...settled.slice(-third));
  return { early, late, growth: late - early };
}

/** Buffers are outside the heap, and are freed a moment after the collection that finds them. */
async function bytesInUse() {
  globalThis.gc();
  await sleep(5);
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  // Compiled code grows for as long as V8 finds functions to optimize, and holds no data.
  return heapUsed + external - getHeapCodeStatistics().code_and_metadata_size;
}
