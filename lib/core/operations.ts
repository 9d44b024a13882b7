/** One call of a pool, a decorator or the manager, however many keys it has. */
export interface Operation {
  /**
   * `get` stands for `has`, `getMany` and the items too, and each batch form goes by its single
   * form's name. `@Cacheable` is `remember`, and `@CachePut` is `put`.
   */
  readonly name:
    | 'get'
    | 'remember'
    | 'put'
    | 'set'
    | 'add'
    | 'pull'
    | 'touch'
    | 'increment'
    | 'delete'
    | 'clear'
    | 'invalidateTags';
  /** `undefined` for tags, and for `manager.clear()`. */
  readonly pool: string | undefined;
  readonly namespaces: readonly string[];
  readonly keys: readonly string[];
  /** Those that are invalidated, or that the call gives its entries. */
  readonly tags: readonly string[];
  /** The cached method that made the call. */
  readonly method: string | undefined;
}

/** Stands around each operation, which `run` starts. */
export type Tracer = <T>(operation: Operation, run: () => Promise<T>) => Promise<T>;

export class Tracers {
  /** Callers check this first, so that an operation that nobody traces is never described. */
  isActive = false;
  private all: readonly Tracer[] = [];

  /** Returns a function that removes it. */
  add(tracer: Tracer): () => void {
    this.use([...this.all, tracer]);
    return () => this.use(this.all.filter((other) => other !== tracer));
  }

  around<T>(operation: Operation, run: () => Promise<T>): Promise<T> {
    return this.all.reduceRight((inner, tracer) => () => tracer(operation, inner), run)();
  }

  private use(all: readonly Tracer[]): void {
    this.all = all;
    this.isActive = all.length > 0;
  }
}
