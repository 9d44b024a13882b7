/** A builder, then the parts that it builds from: primitives, and the blueprints of objects. */
export type Blueprint = readonly [Builder, ...unknown[]];

export interface Builder {
  build: (blueprint: Blueprint) => unknown;
}

export function buildPart(part: unknown): unknown {
  return isNested(part) ? part[0].build(part) : part;
}

export function isNested(part: unknown): part is Blueprint {
  return typeof part === 'object' && part !== null;
}

const USES_BEFORE_COMPILING = 100;
const USES_BEFORE_COMPILING_AGAIN = 10_000;
const MAX_COMPILED = 1000;
const MAX_COMPILED_KEYS = 128;
const MAX_SIGNATURE = 4096;
const MAX_SHARED = 1000;

/**
 * Builds the objects of one shape. Once it is in demand it compiles a function for just that shape,
 * which V8 runs ten times as fast as any code that serves all shapes. Only property names go into
 * that code, as JSON strings.
 */
class ObjectBuilder implements Builder {
  private usesLeft = USES_BEFORE_COMPILING;

  /** `compiled` lists the builders that have code, oldest first. Without it, this one gets none. */
  constructor(
    private readonly keys: readonly string[],
    private readonly nested: readonly boolean[],
    private readonly prototype: object | undefined,
    private readonly compiled: ObjectBuilder[] | undefined,
  ) {}

  private readonly buildAnyShape = (blueprint: Blueprint): unknown => {
    const { keys, prototype, compiled } = this;
    if (compiled && --this.usesLeft === 0) this.compile(compiled);
    const object = (prototype ? Object.create(prototype) : {}) as Record<string, unknown>;
    for (let index = 0; index < keys.length; index++) {
      object[keys[index]] = buildPart(blueprint[index + 1]);
    }
    return object;
  };

  build = this.buildAnyShape;

  private compile(compiled: ObjectBuilder[]): void {
    // Code takes far more memory than the objects that a store counts.
    if (compiled.push(this) > MAX_COMPILED) compiled.shift()?.dropCode();
    const properties = this.keys.map((key, index) => {
      const part = `parts[${index + 1}]`;
      return [JSON.stringify(key), this.nested[index] ? `${part}[0].build(${part})` : part];
    });
    const source = this.prototype
      ? `function Instance(parts) { ${properties.map(([key, value]) => `this[${key}] = ${value};`).join('')} }
         Instance.prototype = prototype;
         return (parts) => new Instance(parts);`
      : `return (parts) => ({ ${properties.map((each) => each.join(':')).join()} });`;
    try {
      // oxlint-disable-next-line typescript/no-implied-eval
      this.build = new Function('prototype', source)(this.prototype) as Builder['build'];
    } catch {
      // The process forbids making code from strings, so the general way stays.
    }
  }

  dropCode(): void {
    this.build = this.buildAnyShape;
    this.usesLeft = USES_BEFORE_COMPILING_AGAIN;
  }
}

/** Gives the objects of one shape one builder. */
export class Builders {
  private readonly bySignature = new Map<string, Builder>();
  private readonly compiled: ObjectBuilder[] = [];

  /** No key may be `__proto__`. `label` names the class whose `prototype` it is. */
  for(keys: string[], parts: readonly unknown[], label = '', prototype?: object): Builder {
    const nested = parts.map(isNested);
    const signature = JSON.stringify([label, keys, nested]);
    let builder = this.bySignature.get(signature);
    if (builder) return builder;
    const isSmall = signature.length <= MAX_SIGNATURE;
    const mayCompile = isSmall && keys.length <= MAX_COMPILED_KEYS;
    builder = new ObjectBuilder(keys, nested, prototype, mayCompile ? this.compiled : undefined);
    // Objects that serve as maps have ever new shapes.
    if (this.bySignature.size >= MAX_SHARED) this.bySignature.clear();
    if (isSmall) this.bySignature.set(signature, builder);
    return builder;
  }
}
