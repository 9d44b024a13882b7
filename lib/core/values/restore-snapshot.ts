import { quote } from '../checks/describe.js';
import { SerializationError } from '../errors.js';
import { ERROR_TYPES, VIEW_TYPES } from './built-ins.js';
import { type ClassDefinition, nameIn } from './class-registry.js';
import type { Branch, Snapshot, TaggedNode, Tree } from './snapshot.js';

export interface ClassFinder {
  find(label: string, encoded: boolean): ClassDefinition | undefined;
}

/** An ordinary miss, not damage: the next write of such an instance teaches the class. */
export class UnknownClassError extends SerializationError {}

/** Builds a new value that shares nothing with the snapshot. */
export function restoreSnapshot(snapshot: Snapshot, classes: ClassFinder): unknown {
  if (snapshot.plain) return copyPlain(snapshot.tree);
  return new Restoration(snapshot.blobs, classes).build(snapshot.tree);
}

function copyPlain(tree: Tree): Tree {
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) {
    const items = tree.slice();
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item === 'object') items[index] = copyPlain(item);
    }
    return items;
  }
  const copy = { ...(tree as Branch) };
  for (const key in copy) {
    const item = copy[key];
    if (typeof item === 'object') copy[key] = copyPlain(item);
  }
  return copy;
}

class Restoration {
  /** In the order met, as they were numbered when the snapshot was taken. */
  private readonly objects: unknown[] = [];

  constructor(
    private readonly blobs: readonly Buffer[],
    private readonly classes: ClassFinder,
  ) {}

  build(tree: Tree): unknown {
    if (typeof tree !== 'object' || tree === null) return tree;
    if (Array.isArray(tree)) return this.fillArray(this.number([]), tree);
    if (tree.$ !== undefined) return this.buildTagged(tree as TaggedNode);
    const object = this.number<Record<string, unknown>>({});
    for (const key of Object.keys(tree)) object[key] = this.build((tree as Branch)[key]);
    return object;
  }

  private buildTagged(node: TaggedNode): unknown {
    switch (node.$) {
      case 'Undefined':
        return undefined;
      case 'Number':
        return Number(node.v);
      case 'BigInt':
        return BigInt(node.v as string);
      case 'Symbol':
        return Symbol.for(node.v as string);
      case 'Ref':
        return this.objects[node.v as number];
      case 'Encoded':
        return this.decode(node);
      default:
        return this.buildObject(node);
    }
  }

  private decode(node: TaggedNode): unknown {
    const definition = this.classOf(node, true);
    const number = this.objects.push(undefined) - 1;
    return (this.objects[number] = definition.decode?.(this.build(node.v as Tree)));
  }

  /** The object exists before its content is built, so that a cycle can refer to it. */
  private buildObject(node: TaggedNode): object {
    const prototype = node.c ? (this.classOf(node, false).type.prototype as object) : null;
    let object: object;
    if (node.$ === 'Object') {
      object = this.number(node.c === undefined ? {} : (Object.create(prototype) as object));
    } else {
      object = this.buildBuiltIn(node.$, node.v as Tree);
      if (prototype) Object.setPrototypeOf(object, prototype);
    }
    for (const key of Object.keys(node.p ?? {})) {
      const value = this.build((node.p as Branch)[key]);
      // Plain assignment would run a setter of the class.
      if (key in object) define(object, key, value, true);
      else (object as Record<string, unknown>)[key] = value;
    }
    for (const [name, isSymbol, enumerable, tree] of node.x ?? []) {
      define(object, isSymbol ? Symbol.for(name) : name, this.build(tree), enumerable);
    }
    return object;
  }

  private buildBuiltIn(type: string, content: Tree): object {
    switch (type) {
      case 'Array':
        return this.fillArray(this.number([]), content as Tree[]);
      case 'Date':
        return this.number(new Date(this.build(content) as number));
      case 'Set': {
        const set = this.number(new Set());
        for (const item of content as Tree[]) set.add(this.build(item));
        return set;
      }
      case 'Map': {
        const map = this.number(new Map());
        for (const [key, item] of content as Tree[][]) map.set(this.build(key), this.build(item));
        return map;
      }
      case 'RegExp': {
        const [source, flags, lastIndex] = content as [string, string, Tree];
        const pattern = this.number(new RegExp(source, flags));
        return Object.assign(pattern, { lastIndex: this.build(lastIndex) });
      }
      case 'URL':
        return this.number(new URL(content as string));
      case 'URLSearchParams':
        return this.number(new URLSearchParams(content as string));
      default: {
        const errorType = ERROR_TYPES.get(type);
        if (!errorType) return this.number(buildBinary(type, this.blobs[content as number]));
        const error = Object.setPrototypeOf(new Error(), errorType.prototype) as Error;
        delete error.stack;
        return this.number(error);
      }
    }
  }

  private fillArray(array: unknown[], items: readonly Tree[]): unknown[] {
    for (const item of items) {
      if ((item as TaggedNode | null)?.$ === 'Hole') array.length++;
      else array.push(this.build(item));
    }
    return array;
  }

  private classOf(node: TaggedNode, encoded: boolean): ClassDefinition {
    const label = node.c as string;
    const definition = this.classes.find(label, encoded);
    if (definition && (definition.decode !== undefined) === encoded) return definition;
    throw new UnknownClassError(
      `An entry holds a ${quote(nameIn(label))}, a class that this process has not learned in ` +
        'that form, so it counts as a miss. List the class in "classes" to read it at once.',
    );
  }

  private number<T>(object: T): T {
    this.objects.push(object);
    return object;
  }
}

function buildBinary(type: string, blob: Buffer): object {
  if (type === 'Buffer') return Buffer.from(blob);
  const { buffer } = new Uint8Array(blob);
  if (type === 'ArrayBuffer') return buffer;
  const View = VIEW_TYPES.get(type);
  if (!View) throw new SerializationError(`An entry holds the unknown type ${quote(type)}.`);
  return new View(buffer);
}

function define(object: object, key: string | symbol, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}
