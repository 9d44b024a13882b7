export const NOTHING = '–';

const SIZE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
const TIME_UNITS = [
  [86_400_000, 'd'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
  [1, 'ms'],
];
const INVISIBLE = /[\p{Cc}\p{Surrogate}\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const threeDigits = (number) => Number(number.toPrecision(3));

export function count(number) {
  return number < 1e6 ? Math.round(number).toLocaleString('en') : compact.format(number);
}

export function rate(number) {
  return compact.format(number);
}

/** Rounded down, so that 100% means no miss at all. */
export function percent(part, whole) {
  return whole > 0 ? `${Math.floor((1000 * part) / whole) / 10}%` : NOTHING;
}

export function duration(milliseconds) {
  if (typeof milliseconds !== 'number') return NOTHING;
  const fits = ([size]) => milliseconds === size || milliseconds >= (size > 1000 ? 2 * size : size);
  const [size, unit] = TIME_UNITS.find(fits) ?? [0.001, 'µs'];
  return `${threeDigits(milliseconds / size)} ${unit}`;
}

export function bytes(number) {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, number)) / 10));
  return `${power === 0 ? number : threeDigits(number / 1024 ** power)} ${SIZE_UNITS[power]}`;
}

/** Spells out what would be unseen or would reorder the text around it. */
export function visible(text) {
  return text.replace(
    INVISIBLE,
    (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
