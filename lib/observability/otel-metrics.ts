import type { Attributes, Meter, ObservableResult } from '@opentelemetry/api';
import { Histogram } from '../core/figures/histogram.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import type { HoardHealth } from '../core/pools/health.js';
import { counter, FIGURE_MEASURES, gauge, HEALTH_MEASURES } from './measures.js';
import { labelledMeters, type Measure, ofMeters, type Point } from './measures.js';

interface MetricSettings {
  readonly health?: boolean;
  readonly attributes?: Attributes;
}

const UNITS = { bytes: 'By', seconds: 's' };
const QUANTILES = [0.5, 0.95, 0.99];
const TIMED = ['read', 'write', 'load'] as const;

/** Every instrument is observable: it reads the figures at a collection, and no call does work. */
export function observeMetrics(
  manager: CacheManager,
  meter: Meter,
  { health, attributes }: MetricSettings,
): () => void {
  const observe = <Source>(
    measure: Measure<Source>,
    source: () => Source | Promise<Source>,
  ): (() => void) => {
    const create = measure.kind === 'counter' ? 'createObservableCounter' : 'createObservableGauge';
    const options = { description: measure.help, unit: measure.unit && UNITS[measure.unit] };
    const instrument = meter[create](`hoard.${measure.name}`, options);
    const callback = async (result: ObservableResult): Promise<void> => {
      for (const [labels, value] of measure.points(await source())) {
        const own = Object.entries(labels).filter(([, text]) => text !== '');
        const named = Object.fromEntries(own.map(([name, text]) => [`hoard.${name}`, text]));
        result.observe(value, { ...attributes, ...named });
      }
    };
    instrument.addCallback(callback);
    return () => instrument.removeCallback(callback);
  };

  // The instruments of one collection share one check.
  let checking: Promise<HoardHealth> | undefined;
  const check = (): Promise<HoardHealth> =>
    (checking ??= manager.health().finally(() => (checking = undefined)));
  const undoes = [
    ...[...FIGURE_MEASURES, ...TIMED.flatMap(timeMeasures)].map((measure) =>
      observe(measure, () => manager),
    ),
    ...(health ? HEALTH_MEASURES.map((measure) => observe(measure, check)) : []),
  ];
  return () => undoes.forEach((undo) => undo());
}

/** OpenTelemetry has no observable histogram, so these stand for one. */
function timeMeasures(step: (typeof TIMED)[number]): Measure<CacheManager>[] {
  const of = `${step}s` as const;
  const note = step === 'read' ? ' Sampled.' : '';
  const collected = new WeakMap<Histogram, Histogram>();
  const total = counter(`${step}_time`, `The time that all ${of} took.${note}`, 'seconds');
  return [
    ofMeters(total, (meter) => meter[of].sum / 1000),
    {
      ...gauge(`${step}_latency`, `Of the ${of} since the last collection.${note}`, 'seconds'),
      points: (manager) =>
        labelledMeters(manager).flatMap(([labels, [, { [of]: all }]]) => {
          const recent = all.since(collected.get(all) ?? new Histogram());
          if (recent.count === 0) return [];
          collected.set(all, Histogram.sumOf([all]));
          return QUANTILES.map((share): Point => [
            { ...labels, quantile: String(share) },
            recent.percentile(share) / 1000,
          ]);
        }),
    },
  ];
}
