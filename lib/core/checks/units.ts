const SIZES = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const DURATIONS = [
  [86_400_000, 'd'],
  [3_600_000, 'h'],
  [60_000, 'm'],
  [1000, 's'],
  [1, 'ms'],
] as const;

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function formatEntries(count: number): string {
  return `${formatCount(count)} ${count === 1 ? 'entry' : 'entries'}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(SIZES.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${power === 0 ? Math.round(bytes) : (bytes / 1024 ** power).toFixed(1)} ${SIZES[power]}`;
}

/** As a ttl is written: in its largest unit and the next, such as `1h30m`. */
export function formatSpan(milliseconds: number): string {
  const largest = DURATIONS.findIndex(([size]) => milliseconds >= size);
  if (largest < 0) return '0s';
  let left = milliseconds;
  const parts = DURATIONS.slice(largest, largest + 2).map(([size, unit]) => {
    const amount = Math.floor(left / size);
    left %= size;
    return amount > 0 ? `${amount}${unit}` : '';
  });
  return parts.join('');
}

/** For an estimate in a sentence: to two digits, in the largest unit of which there are two. */
export function formatDuration(milliseconds: number): string {
  const [size, unit] = DURATIONS.find(([each]) => milliseconds >= 2 * each) ?? [1, 'ms'];
  return `${Number((milliseconds / size).toPrecision(2))} ${unit === 'm' ? 'min' : unit}`;
}
