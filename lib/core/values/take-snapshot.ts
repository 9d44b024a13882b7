import { messageOf } from '../checks/describe.js';
import { ownString } from '../checks/own-string.js';
import { SerializationError } from '../errors.js';
import { BINARY_TYPES, bytesOf, extraKeys } from './built-ins.js';
import type { ClassRegistry, Shape } from './class-registry.js';
import { type SizeLimit, TooLargeError } from './size-limit.js';
import { MAX_NESTING } from './snapshot.js';
import type { Branch, Snapshot, TaggedNode, Tree } from './snapshot.js';
import { formatPath, type PathStep } from './value-path.js';

/** About what V8 spends on an object, beyond its content. */
const OBJECT_OVERHEAD = 64;
const PART_OVERHEAD = 8;

/** Copies a value into a snapshot, and refuses whatever could not be restored from it. */
export function takeSnapshot(
  value: unknown,
  classes: ClassRegistry,
  limit: SizeLimit,
  isKept = false,
): Snapshot & { readonly memory: number } {
  const walk = new Walk(classes, limit, isKept);
  let tree: Tree;
  try {
    tree = walk.visit(value);
  } catch (error) {
    if (error instanceof SerializationError) throw error;
    throw walk.refuse(`unreadable (${messageOf(error)}); fix its getter or encode`, error);
  }
  const memory = walk.size + walk.parts * PART_OVERHEAD + walk.seen.size * OBJECT_OVERHEAD;
  return { tree, blobs: walk.blobs, plain: walk.plain, memory };
}

class Walk {
  readonly blobs: Buffer[] = [];
  /** Objects are numbered in the order met, which is how a repeat refers back to one. */
  readonly seen = new Map<object, number>();
  plain = true;
  /** A low estimate of the encoded bytes, which stops an oversized value early. */
  size = 0;
  parts = 0;
  private readonly path: PathStep[] = [];
  private readonly beingEncoded: object[] = [];

  constructor(
    private readonly classes: ClassRegistry,
    private readonly limit: SizeLimit,
    private readonly isKept: boolean,
  ) {}

  visit(value: unknown): Tree {
    switch (typeof value) {
      case 'string':
        this.count(2 + (value.length > 256 ? Buffer.byteLength(value) : value.length));
        return this.isKept ? ownString(value) : value;
      case 'number':
        this.count(2);
        if (Object.is(value, -0)) return this.tag('Number', '-0');
        return Number.isFinite(value) ? value : this.tag('Number', String(value));
      case 'boolean':
        this.count(4);
        return value;
      case 'undefined':
        return this.tag('Undefined');
      case 'bigint':
        return this.tag('BigInt', this.visit(value.toString()));
      case 'object':
        this.count(2);
        return value === null ? null : this.visitObject(value);
      case 'symbol':
        return this.tag('Symbol', this.visit(this.nameOf(value)));
      default:
        throw this.refuse('a function; leave it out, or cache the data that it would return');
    }
  }

  refuse(what: string, cause?: unknown): SerializationError {
    const message = `Cannot cache ${formatPath('value', this.path)}: it is ${what}.`;
    return new SerializationError(message, cause === undefined ? undefined : { cause });
  }

  private visitObject(value: object): Tree {
    const number = this.seen.get(value);
    if (number !== undefined) {
      if (!this.beingEncoded.includes(value)) return this.tag('Ref', number);
      throw this.refuse('part of a cycle through an encode function; leave the link out there');
    }
    if (this.path.length >= MAX_NESTING) {
      throw this.refuse('nested over the limit of 256 levels; flatten the value');
    }
    this.seen.set(value, this.seen.size);

    const shape = this.classes.shapeOf(value);
    if (shape.refusal) throw this.refuse(shape.refusal);
    const node: TaggedNode = { $: shape.type };
    if (shape.label !== undefined) {
      this.count(shape.label.length);
      node.c = shape.label;
    }
    if (shape.type !== 'Object') node.v = this.contentOf(value, shape);
    if (shape.type !== 'Encoded') this.addProperties(node, value);

    if (node.c === undefined && !node.x) {
      if (node.$ === 'Array' && !node.p) return node.v as Tree[];
      if (node.$ === 'Object' && node.p?.$ === undefined) return node.p ?? {};
    }
    this.plain = false;
    return node;
  }

  private contentOf(value: object, { type, definition }: Shape): Tree {
    switch (type) {
      case 'Array':
        return this.visitItems(value as unknown[]);
      case 'Date':
        return this.visit(Date.prototype.getTime.call(value));
      case 'Set':
        return this.visitItems([...Set.prototype.values.call(value)]);
      case 'Map':
        return Array.from(Map.prototype.entries.call(value), ([key, item], index) => [
          this.visitAt(index, key),
          this.visitAt(typeof key === 'string' ? key : index, item),
        ]);
      case 'RegExp': {
        const { source, flags, lastIndex } = value as RegExp;
        return this.visitItems([source, flags, lastIndex]);
      }
      case 'URL':
      case 'URLSearchParams':
        return this.visit((value as URL).toString());
      case 'Encoded': {
        this.beingEncoded.push(value);
        const data = this.visitAt('encode()', definition?.encode?.(value));
        this.beingEncoded.pop();
        return data;
      }
      default: {
        if (!BINARY_TYPES.has(type)) return null;
        const bytes = bytesOf(value);
        this.count(bytes.length);
        return this.blobs.push(Buffer.from(new Uint8Array(bytes).buffer)) - 1;
      }
    }
  }

  private visitItems(items: readonly unknown[]): Tree[] {
    // No item takes less than two bytes.
    if (this.size + items.length * 2 > this.limit.bytes) throw new TooLargeError(this.limit);
    const trees: Tree[] = [];
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const isHole = item === undefined && !(index in items);
      trees.push(isHole ? this.tag('Hole') : this.visitAt(index, item));
    }
    return trees;
  }

  private addProperties(node: TaggedNode, value: object): void {
    const keys = extraKeys(value, node.$);
    if (keys.length === 0) return;
    const properties = value as Record<string | symbol, unknown>;
    const allOrdinary = node.$ === 'Object' && Object.keys(value).length === keys.length;
    const odd: (string | symbol)[] = [];
    const ordinary: Branch = {};
    for (const key of keys) {
      if (typeof key === 'string' && key !== '__proto__' && (allOrdinary || isListed(value, key))) {
        this.count(key.length + 3);
        // The step comes first, so that a getter that throws is named.
        this.path.push(key);
        ordinary[key] = this.visit(properties[key]);
        this.path.pop();
      } else {
        odd.push(key);
      }
    }
    node.p = ordinary;
    if (odd.length === 0) return;
    node.x = odd.map((key) => {
      this.path.push(key);
      const name = typeof key === 'string' ? key : this.nameOf(key);
      this.count(name.length + 3);
      const tree = this.visit(properties[key]);
      this.path.pop();
      return [name, typeof key === 'symbol', isListed(value, key), tree];
    });
  }

  private visitAt(step: PathStep, value: unknown): Tree {
    this.path.push(step);
    const tree = this.visit(value);
    this.path.pop();
    return tree;
  }

  private nameOf(symbol: symbol): string {
    const name = Symbol.keyFor(symbol);
    if (name !== undefined) return name;
    throw this.refuse('a symbol that other processes cannot know; use a string or Symbol.for');
  }

  private tag(type: string, content?: Tree): TaggedNode {
    this.plain = false;
    this.count(8);
    return content === undefined ? { $: type } : { $: type, v: content };
  }

  private count(bytes: number): void {
    this.parts++;
    this.size += bytes;
    if (this.size > this.limit.bytes) throw new TooLargeError(this.limit);
  }
}

function isListed(value: object, key: string | symbol): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, key);
}
