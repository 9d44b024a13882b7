import { defer, isObservable, type Observable } from 'rxjs';
import { ConfigurationError } from '../../core/errors.js';
import { checkVerdict } from '../interceptors/check-verdict.js';
import type { InterceptorSet } from '../interceptors/interceptor-set.js';
import type { CachedMethod } from '../interceptors/method-call.js';
import { type DecoratedMethod, nameOfMethod } from './decorated-methods.js';
import { replayThrough } from './replay-through.js';

export type Method = (this: object, ...args: unknown[]) => unknown;

interface Step extends CachedMethod {
  readonly kind: DecoratedMethod['kind'];
}

/** From the outside in, so that a hit still evicts. */
const ORDER = ['evict', 'put', 'cacheable'];

/** The cache decorators of one method. They act alike in whichever order they are written. */
export class MethodChain {
  private readonly stepsByClass = new WeakMap<object, Step[]>();
  private readonly observable: boolean;
  private readonly conditional: boolean;

  constructor(
    readonly method: Method,
    private readonly decorators: readonly DecoratedMethod[] = [],
  ) {
    this.observable = decorators.some(({ options }) => options.observable);
    this.conditional = decorators.some(({ kind, options }) => options.when || kind === 'put');
  }

  with(outer: DecoratedMethod): MethodChain {
    if (this.decorators.length > 0 && this.observable !== (outer.options.observable ?? false)) {
      throw new ConfigurationError('Set "observable" on all the decorators of a method, or none.');
    }
    const all = [outer, ...this.decorators];
    all.sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
    return new MethodChain(this.method, all);
  }

  /** Another library's wrapper splits a chain, and a hit in one part cannot heed the other. */
  checkBeneath(earlier: readonly DecoratedMethod[]): void {
    const outer = this.decorators.map(({ kind }) => kind);
    const inner = earlier.filter((each) => !this.decorators.includes(each)).map(({ kind }) => kind);
    const skipsWrite = outer.includes('cacheable') && inner.some((kind) => kind !== 'cacheable');
    if (skipsWrite || (outer.includes('put') && inner.includes('cacheable'))) {
      throw new ConfigurationError(
        'Another decorator wraps the method between its cache decorators, so a hit would skip ' +
          'a write or an eviction. Put the cache decorators next to each other.',
      );
    }
  }

  run(interceptors: InterceptorSet, instance: object, args: unknown[]): unknown {
    if (this.observable) return defer(() => this.observe(interceptors, instance, args));
    try {
      const steps = this.stepsFor(instance, args);
      return through(interceptors, steps, 0, instance, args, async () => {
        const result = this.method.apply(instance, args);
        if (steps.length === 0 || !isObservable(result)) return result;
        throw new ConfigurationError(
          `${steps[0].name} returns an Observable, so its decorators need "observable: true".`,
        );
      });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private observe(
    interceptors: InterceptorSet,
    instance: object,
    args: unknown[],
  ): Observable<unknown> {
    const steps = this.stepsFor(instance, args);
    const source = defer(() => this.method.apply(instance, args) as Observable<unknown>);
    if (steps.length === 0) return source;
    return replayThrough(source, (run) => through(interceptors, steps, 0, instance, args, run));
  }

  private stepsFor(instance: object, args: unknown[]): readonly Step[] {
    const type = instance.constructor;
    let steps = this.stepsByClass.get(type);
    if (!steps) {
      steps = this.decorators.map((each) => ({ ...each, name: nameOfMethod(each, type) }));
      this.stepsByClass.set(type, steps);
    }
    if (!this.conditional) return steps;
    const active = steps.filter((step) => applies(step, instance, args));
    // @CachePut always runs the method, so no hit may answer in its place.
    const mustRun = active.some(({ kind }) => kind === 'put');
    return mustRun ? active.filter(({ kind }) => kind !== 'cacheable') : active;
  }
}

function applies({ name, options }: Step, instance: object, args: unknown[]): boolean {
  return !options.when || checkVerdict(options.when.apply(instance, args), name);
}

function through(
  interceptors: InterceptorSet,
  steps: readonly Step[],
  index: number,
  instance: object,
  args: unknown[],
  run: () => Promise<unknown>,
): Promise<unknown> {
  if (index === steps.length) return run();
  const method = steps[index];
  const next =
    index + 1 === steps.length
      ? run
      : async () => through(interceptors, steps, index + 1, instance, args, run);
  return interceptors[method.kind].intercept({ instance, method, args }, next);
}
