import { isRecord } from '../core/checks/describe.js';
import { checkOptionNames, invalidOption } from '../core/checks/options.js';
import { type CacheManager, checkManager } from '../core/pools/cache-manager.js';
import type { HoardHealth } from '../core/pools/health.js';
import { FIGURE_MEASURES, HEALTH_MEASURES, labelledMeters } from './measures.js';
import type { Labels, Measure } from './measures.js';

export interface PrometheusOptions {
  /** What `manager.health()` resolved to, for metrics of each store. */
  health?: HoardHealth;
}

/** `series` is what follows the family's name. */
type Line = readonly [series: string, value: number];

/** In milliseconds. Only at a power of two is a histogram's count exact. */
const STORE_BOUNDS = [-8, -6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 8, 10].map((power) => 2 ** power);
const LOAD_BOUNDS = Array.from({ length: 16 }, (_, power) => 2 ** power);

const HISTOGRAMS = [
  { name: 'read', of: 'reads', bounds: STORE_BOUNDS, help: 'Time to a hit or a miss. Sampled.' },
  { name: 'write', of: 'writes', bounds: STORE_BOUNDS, help: 'Time to store a value.' },
  { name: 'load', of: 'loads', bounds: LOAD_BOUNDS, help: 'Time that a loader took.' },
] as const;

/** This process's figures in Prometheus's text format 0.0.4. No key or namespace is in it. */
export function toPrometheus(manager: CacheManager, options: PrometheusOptions = {}): string {
  checkManager(manager, 'toPrometheus');
  checkOptionNames(options, ['health'], 'toPrometheus');
  const { health } = options;
  if (health !== undefined && !isRecord(health?.stores)) {
    throw invalidOption('health', 'the result of "await manager.health()"', health);
  }
  return [
    ...FIGURE_MEASURES.map((measure) => plainFamily(measure, manager)),
    ...HISTOGRAMS.map((histogram) => histogramFamily(histogram, manager)),
    ...(health ? HEALTH_MEASURES.map((measure) => plainFamily(measure, health)) : []),
  ].join('');
}

function plainFamily<Source>(measure: Measure<Source>, source: Source): string {
  const { name, unit, kind, help } = measure;
  const fullName = ['hoard', name, unit, kind === 'counter' && 'total'].filter(Boolean).join('_');
  const lines = measure.points(source).map(([labels, value]): Line => [labelText(labels), value]);
  return family(fullName, kind, help, lines);
}

function histogramFamily(
  { name, of, bounds, help }: (typeof HISTOGRAMS)[number],
  manager: CacheManager,
): string {
  const lines = labelledMeters(manager).flatMap(([labels, [, { [of]: histogram }]]): Line[] => {
    if (histogram.count === 0) return [];
    const text = labelText(labels);
    const bucket = (le: string, count: number): Line => [
      `_bucket${text.slice(0, -1)},le="${le}"}`,
      count,
    ];
    return [
      ...bounds.map((bound) => bucket(String(bound / 1000), histogram.countAtMost(bound))),
      bucket('+Inf', histogram.count),
      [`_sum${text}`, histogram.sum / 1000],
      [`_count${text}`, histogram.count],
    ];
  });
  return family(`hoard_${name}_duration_seconds`, 'histogram', help, lines);
}

function family(name: string, type: string, help: string, lines: readonly Line[]): string {
  if (lines.length === 0) return '';
  // Names that differ only in lone surrogates are one in UTF-8, and a series may not come twice.
  const values = new Map<string, number>();
  for (const [series, value] of lines) values.set(series, (values.get(series) ?? 0) + value);
  const body = Array.from(values, ([series, value]) => `${name}${series} ${value}\n`).join('');
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${body}`;
}

function labelText(labels: Labels): string {
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escape(value)}"`);
  return pairs.length > 0 ? `{${pairs.join(',')}}` : '';
}

function escape(text: string): string {
  return text
    .replace(/["\\\n]/g, (found) => (found === '\n' ? '\\n' : `\\${found}`))
    .replace(/\p{Surrogate}/gu, '\ufffd');
}
