const SIZES = ['B', 'KB', 'MB', 'GB', 'TB'];
const DURATIONS = [
  [86_400_000, 'd'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
] as const;

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function formatBytes(bytes: number): string {
  const power = Math.min(SIZES.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${SIZES[power]}`;
}

/** To two digits, in the largest unit of which there are at least two. */
export function formatDuration(milliseconds: number): string {
  const [size, unit] = DURATIONS.find(([each]) => milliseconds >= 2 * each) ?? [1, 'ms'];
  return `${Number((milliseconds / size).toPrecision(2))} ${unit}`;
}
