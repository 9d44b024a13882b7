import { createHash } from 'node:crypto';
import { messageOf } from '../checks/describe.js';
import { InvalidKeyError } from '../errors.js';
import { BINARY_TYPES, bytesOf, extraKeys } from './built-ins.js';
import { type ClassRegistry, nameIn, type Shape } from './class-registry.js';
import { MAX_NESTING } from './snapshot.js';
import { formatPath, type PathStep } from './value-path.js';

/** Longer argument lists are hashed, which keeps keys short and readable where they can be. */
const LONGEST_READABLE = 200;
const MAX_PARTS = 1_000_000;
const MAX_CONTENT = 16 * 1024 * 1024;

/**
 * The key of one call, such as `Users.find(1,"a")`. Equal arguments give equal keys, whatever the
 * order of properties, and different arguments give different keys.
 */
export function argumentKey(
  name: string,
  args: readonly unknown[],
  classes: ClassRegistry,
): string {
  const [first] = args;
  if (args.length === 1 && typeof first === 'number' && first !== 0) return `${name}(${first})`;
  if (args.length === 1 && typeof first === 'string' && first.length <= LONGEST_READABLE) {
    return `${name}(${shorten(JSON.stringify(first))})`;
  }
  const spelling = new Spelling(name, classes);
  try {
    return `${name}(${shorten(spelling.spellItems(args).join(','))})`;
  } catch (error) {
    if (error instanceof InvalidKeyError) throw error;
    throw spelling.refuse(`unreadable (${messageOf(error)})`, { cause: error });
  }
}

/** No spelling starts with `#`, so a hash is never taken for one. */
function shorten(text: string): string {
  return text.length > LONGEST_READABLE ? hash(text) : text;
}

function hash(content: string | Buffer): string {
  return `#${createHash('sha256').update(content).digest('base64url')}`;
}

class Spelling {
  private readonly path: PathStep[] = [];
  private readonly ancestors: object[] = [];
  private parts = 0;
  private content = 0;

  constructor(
    private readonly name: string,
    private readonly classes: ClassRegistry,
  ) {}

  spellItems(items: readonly unknown[]): string[] {
    const spelled: string[] = [];
    for (let index = 0; index < items.length; index++) {
      const text = this.spellAt(index, items[index]);
      spelled.push(index in items ? text : 'hole');
    }
    return spelled;
  }

  private spellAt(step: PathStep, value: unknown): string {
    this.path.push(step);
    if (++this.parts > MAX_PARTS) throw this.refuse('past the limit of 1,000,000 parts');
    const text = shorten(this.spell(value));
    this.path.pop();
    return text;
  }

  private spell(value: unknown): string {
    switch (typeof value) {
      case 'string':
        this.count(value.length);
        return JSON.stringify(value);
      case 'number':
        return Object.is(value, -0) ? '-0' : String(value);
      case 'bigint':
        return `${value}n`;
      case 'boolean':
      case 'undefined':
        return String(value);
      case 'object':
        return value === null ? 'null' : this.spellObject(value);
      case 'symbol': {
        const name = Symbol.keyFor(value);
        if (name === undefined) throw this.refuse('a symbol that other processes cannot know');
        return `Symbol(${this.spell(name)})`;
      }
      default:
        throw this.refuse('a function');
    }
  }

  private spellObject(value: object): string {
    const ancestor = this.ancestors.indexOf(value);
    if (ancestor >= 0) return `^${ancestor}`;
    if (this.ancestors.length >= MAX_NESTING) throw this.refuse('nested over 256 levels deep');
    const shape = this.classes.shapeOf(value);
    if (shape.refusal) throw this.refuse(shape.refusal);

    this.ancestors.push(value);
    const className = shape.label ? `new${JSON.stringify(nameIn(shape.label))}` : '';
    const content = this.spellContent(value, shape);
    const properties = (shape.type === 'Encoded' ? [] : extraKeys(value, shape.type))
      .map((key) => this.spellProperty(value, key))
      .sort();
    this.ancestors.pop();
    const braces = properties.length > 0 || content === '' ? `{${properties.join(',')}}` : '';
    return className + content + braces;
  }

  private spellProperty(owner: object, key: string | symbol): string {
    // The step comes first, so that a getter that throws is named.
    this.path.push(key);
    const value: unknown = Reflect.get(owner, key);
    this.path.pop();
    return `${this.spellAt(key, key)}:${this.spellAt(key, value)}`;
  }

  private spellContent(value: object, { type, definition }: Shape): string {
    switch (type) {
      case 'Object':
        return '';
      case 'Array':
        return `[${this.spellItems(value as unknown[]).join(',')}]`;
      case 'Set':
      case 'Map': {
        // The built-in iterator, since a subclass's own may leave things out.
        const items =
          type === 'Set' ? Set.prototype.values.call(value) : Map.prototype.entries.call(value);
        const spelled = Array.from(items, (item, index) => this.spellAt(index, item));
        return `${type}(${spelled.sort().join(',')})`;
      }
      case 'Date':
        return `Date(${(value as Date).getTime()})`;
      case 'Encoded':
        return `(${this.spellAt('encode()', definition?.encode?.(value))})`;
      default: {
        if (!BINARY_TYPES.has(type)) return `${type}(${this.spell((value as URL).toString())})`;
        const bytes = bytesOf(value);
        this.count(bytes.length);
        return `${type}(${hash(bytes)})`;
      }
    }
  }

  private count(length: number): void {
    this.content += length;
    if (this.content > MAX_CONTENT) throw this.refuse('past the limit of 16 MiB of text and bytes');
  }

  refuse(what: string, options?: ErrorOptions): InvalidKeyError {
    return new InvalidKeyError(
      `Cannot make a key for ${this.name} from ${formatPath('arguments', this.path)}: it is ` +
        `${what}. Give it a "key" function that picks what identifies the call.`,
      options,
    );
  }
}
