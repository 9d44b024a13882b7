import { type Attributes, type MeterProvider, type TracerProvider } from '@opentelemetry/api';
import { metrics, trace } from '@opentelemetry/api';
import { isRecord } from '../core/checks/describe.js';
import { checkOptionNames, checkType, invalidOption } from '../core/checks/options.js';
import { type CacheManager, checkManager } from '../core/pools/cache-manager.js';
import { observeMetrics } from './otel-metrics.js';
import { Spans } from './otel-spans.js';

export interface InstrumentHoardOptions {
  /** `false` makes no spans, so that calls cost nothing more. */
  spans?: boolean;
  /** `false` registers no metrics. */
  metrics?: boolean;
  /** Puts keys, namespaces, tags and the messages of errors on spans. They may be personal data. */
  keys?: boolean;
  /** Makes a span only within another, such as that of a request. */
  requireParentSpan?: boolean;
  /** Calls `manager.health()` at each collection, for metrics of each store. */
  health?: boolean;
  /** Go on every span and metric, such as to tell two managers apart. */
  attributes?: Attributes;
  /** The global one by default. */
  tracerProvider?: TracerProvider;
  /** By default, the one that is global at the time of the call. */
  meterProvider?: MeterProvider;
}

const SCOPE = 'nestjs-hoard';
const SWITCHES = ['spans', 'metrics', 'keys', 'requireParentSpan', 'health'] as const;

/** Gives OpenTelemetry a span for each operation, and the figures. Returns what undoes that. */
export function instrumentHoard(
  manager: CacheManager,
  options: InstrumentHoardOptions = {},
): () => void {
  checkManager(manager, 'instrumentHoard');
  checkOptions(options);
  const { tracerProvider = trace, meterProvider = metrics } = options;
  const undoes: (() => void)[] = [];
  if (options.metrics !== false) {
    undoes.push(observeMetrics(manager, meterProvider.getMeter(SCOPE), options));
  }
  if (options.spans !== false) {
    undoes.push(...new Spans(manager, tracerProvider.getTracer(SCOPE), options).start());
  }
  return () => undoes.splice(0).forEach((undo) => undo());
}

function checkOptions(options: InstrumentHoardOptions): void {
  const known = [...SWITCHES, 'attributes', 'tracerProvider', 'meterProvider'];
  checkOptionNames(options, known, 'instrumentHoard');
  for (const name of SWITCHES) checkType(name, options[name], 'boolean');
  const { attributes = {}, tracerProvider = trace, meterProvider = metrics } = options;
  if (!isRecord(attributes)) throw invalidOption('attributes', 'an object', attributes);
  if (typeof tracerProvider?.getTracer !== 'function') {
    throw invalidOption('tracerProvider', "OpenTelemetry's TracerProvider", tracerProvider);
  }
  if (typeof meterProvider?.getMeter !== 'function') {
    throw invalidOption('meterProvider', "OpenTelemetry's MeterProvider", meterProvider);
  }
}
