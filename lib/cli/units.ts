const SPANS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
] as const;

/** In its largest unit and the next, such as `1h30m`. */
export function formatSpan(milliseconds: number): string {
  const largest = SPANS.findIndex(([, size]) => milliseconds >= size);
  if (largest < 0) return '0s';
  let left = milliseconds;
  const parts = SPANS.slice(largest, largest + 2).map(([unit, size]) => {
    const amount = Math.floor(left / size);
    left %= size;
    return amount > 0 ? `${amount}${unit}` : '';
  });
  return parts.join('');
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${' KMGT'[power]}iB`;
}

export function formatEntries(count: number): string {
  return `${count.toLocaleString('en')} ${count === 1 ? 'entry' : 'entries'}`;
}
