import { type Attributes, context, type Span, SpanStatusCode } from '@opentelemetry/api';
import { trace, type Tracer } from '@opentelemetry/api';
import { messageOf } from '../core/checks/describe.js';
import { SerializationError, StoreError } from '../core/errors.js';
import type { Confirmed, EntryEvent, HoardErrorEvent } from '../core/events.js';
import type { Operation } from '../core/operations.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import type { CacheManager } from '../core/pools/cache-manager.js';

interface SpanSettings {
  readonly keys?: boolean;
  readonly requireParentSpan?: boolean;
  readonly attributes?: Attributes;
}

type Count = 'hits' | 'stale_hits' | 'misses' | 'loads' | 'sets' | 'refused_writes';

interface Running {
  readonly span: Span;
  readonly operation: Operation;
  readonly counts: Partial<Record<Count, number>>;
  /** How many failures of a store had been seen when it began. */
  readonly failuresBefore: number;
}

const MOST_LISTED = 20;

/** Makes a span of each operation. An event comes in its caller's context, and so finds the span. */
export class Spans {
  private readonly running = new WeakMap<Span, Running>();
  private readonly lastFailures = new Map<string, { number: number; error: StoreError }>();
  private failures = 0;

  constructor(
    private readonly manager: CacheManager,
    private readonly tracer: Tracer,
    private readonly settings: SpanSettings,
  ) {}

  /** Returns the functions that stop it. */
  start(): (() => void)[] {
    const { manager } = this;
    const noteConfirmation = ({ confirmed }: Confirmed): void => {
      if (!confirmed) this.current()?.span.setAttribute('hoard.queued', true);
    };
    return [
      manager.stores.settings.tracers.add((operation, run) => this.around(operation, run)),
      manager.on('hit', (event) => {
        this.count('hits', event)?.setAttribute('hoard.layer', event.layer);
        if (event.stale) this.count('stale_hits', event);
      }),
      manager.on('miss', (event) => this.count('misses', event)),
      manager.on('load', (event) => this.count('loads', event)),
      manager.on('set', (event) => this.count('sets', event)),
      manager.on('refuse', (event) => this.count('refused_writes', event)),
      manager.on('delete', noteConfirmation),
      manager.on('clear', noteConfirmation),
      manager.on('invalidate', noteConfirmation),
      manager.on('error', (event) => this.noteError(event)),
    ];
  }

  private async around<T>(operation: Operation, run: () => Promise<T>): Promise<T> {
    if (this.settings.requireParentSpan && !trace.getActiveSpan()) return run();
    const name = `hoard.${operation.name}${operation.pool ? ` ${operation.pool}` : ''}`;
    const span = this.tracer.startSpan(name, { attributes: this.attributesOf(operation) });
    if (span.isRecording()) {
      this.running.set(span, { span, operation, counts: {}, failuresBefore: this.failures });
    }
    try {
      return await context.with(trace.setSpan(context.active(), span), run);
    } catch (error) {
      const message = this.settings.keys ? messageOf(error) : undefined;
      span.setAttribute('error.type', typeOf(error));
      span.setStatus({ code: SpanStatusCode.ERROR, message });
      throw error;
    } finally {
      this.finish(span);
    }
  }

  private attributesOf({ name, pool, method, keys, namespaces, tags }: Operation): Attributes {
    const listed = (names: readonly string[]): string[] | undefined =>
      this.settings.keys && names.length > 0 ? names.slice(0, MOST_LISTED) : undefined;
    const own = Object.entries({
      'hoard.operation': name,
      'hoard.pool': pool,
      'hoard.method': method,
      'hoard.key_count': keys.length || undefined,
      'hoard.keys': listed(keys),
      'hoard.namespaces': listed(namespaces),
      'hoard.tags': listed(tags),
    }).filter(([, value]) => value !== undefined);
    return { ...this.settings.attributes, ...Object.fromEntries(own) };
  }

  private finish(span: Span): void {
    const running = this.running.get(span);
    this.running.delete(span);
    if (running) {
      const { hits, misses } = running.counts;
      const counts = hits || misses ? { hits: 0, misses: 0, ...running.counts } : running.counts;
      for (const [name, count] of Object.entries(counts)) span.setAttribute(`hoard.${name}`, count);
      if (!hits || misses) this.noteFailedStores(running);
    }
    span.end();
  }

  /** Operations share their calls to a store, so a failure goes by time and not by context. */
  private noteFailedStores({ span, operation: { name, pool }, failuresBefore }: Running): void {
    if (this.failures === failuresBefore) return;
    const usesAll = pool === undefined || name === 'clear';
    const own = usesAll ? undefined : handleOf(this.manager.getPool(pool)).state.engine.store.name;
    for (const [store, { number, error }] of this.lastFailures) {
      if (number <= failuresBefore || (!usesAll && store !== own)) continue;
      span.setAttribute('hoard.store_failed', true);
      this.addErrorEvent(span, store, error);
    }
  }

  private noteError({ error, store, key }: HoardErrorEvent): void {
    if (error instanceof StoreError) {
      this.lastFailures.set(store, { number: ++this.failures, error });
    } else if (error instanceof SerializationError && key !== undefined) {
      const running = this.current();
      const names = this.manager.stores.settings.keys.namesIn({ key });
      if (running?.operation.pool !== names.pool) return;
      if (running.operation.keys.includes(names.key))
        this.addErrorEvent(running.span, store, error);
    }
  }

  /** A message can quote a key. */
  private addErrorEvent(span: Span, store: string, error: Error): void {
    const message = this.settings.keys ? { 'exception.message': messageOf(error) } : {};
    span.addEvent('hoard.error', { 'hoard.store': store, 'error.type': error.name, ...message });
  }

  private count(name: Count, { pool }: EntryEvent): Span | undefined {
    const running = this.current();
    if (running?.operation.pool !== pool) return undefined;
    running.counts[name] = (running.counts[name] ?? 0) + 1;
    return running.span;
  }

  private current(): Running | undefined {
    const span = trace.getActiveSpan();
    return span && this.running.get(span);
  }
}

function typeOf(thrown: unknown): string {
  const { name } = Object(thrown) as { name?: unknown };
  return typeof name === 'string' && 'stack' in Object(thrown) ? name : '_OTHER';
}
