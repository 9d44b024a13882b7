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
const MAX_COMPILED_KEYS = 128;
const MAX_SIGNATURE = 4096;
const MAX_SHARED = 1000;

/**
 * Builds the objects of one shape. Once it is in demand it compiles a function for just that shape,
 * which V8 runs ten times as fast as any code that serves all shapes. Only property names go into
 * that code, as JSON strings.
 */
class ObjectBuilder implements Builder {
  private uses = 0;

  constructor(
    private readonly keys: readonly string[],
    private readonly nested: readonly boolean[],
    private readonly prototype: object | undefined,
  ) {}

  build = (blueprint: Blueprint): unknown => {
    const { keys, prototype } = this;
    if (++this.uses === USES_BEFORE_COMPILING && keys.length <= MAX_COMPILED_KEYS) this.compile();
    const object = (prototype ? Object.create(prototype) : {}) as Record<string, unknown>;
    for (let index = 0; index < keys.length; index++) {
      object[keys[index]] = buildPart(blueprint[index + 1]);
    }
    return object;
  };

  private compile(): void {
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
}

/** Gives the objects of one shape one builder. */
export class Builders {
  private readonly bySignature = new Map<string, Builder>();

  /** No key may be `__proto__`. `label` names the class whose `prototype` it is. */
  for(keys: string[], parts: readonly unknown[], label = '', prototype?: object): Builder {
    const nested = parts.map(isNested);
    const signature = JSON.stringify([label, keys, nested]);
    let builder = this.bySignature.get(signature);
    if (builder) return builder;
    builder = new ObjectBuilder(keys, nested, prototype);
    // Objects that serve as maps have ever new shapes.
    if (this.bySignature.size >= MAX_SHARED) this.bySignature.clear();
    if (signature.length <= MAX_SIGNATURE) this.bySignature.set(signature, builder);
    return builder;
  }
}
