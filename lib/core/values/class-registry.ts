import { types } from 'node:util';
import { quote } from '../checks/describe.js';
import { checkOptionNames, checkType, invalidOption } from '../checks/options.js';
import { ConfigurationError } from '../errors.js';
import { EXTENSIBLE_TYPES, STORABLE_TYPES } from './built-ins.js';
import { fingerprintOf, hasPrivateState, isNative } from './class-source.js';

/** Any class, also one with a private constructor. */
export interface ClassType<Instance = object> {
  readonly name: string;
  readonly prototype: Instance;
}

export interface ClassDefinition<Instance = unknown, Data = unknown> {
  type: ClassType<Instance>;
  /** The name under which instances are stored. By default the class's own. */
  name?: string;
  /** Turns an instance into anything that can be stored. Goes with `decode`. */
  encode?(instance: Instance): Data;
  decode?(data: Data): Instance;
}

/** How the objects of one prototype are stored. */
export interface Shape {
  /** The built-in type at the root of the prototype chain. */
  readonly type: string;
  /** The class as it is stored: its name, `#`, and its fingerprint. Unset for a built-in. */
  readonly label?: string;
  readonly definition?: ClassDefinition;
  /** Completes "it is …" if such objects cannot be stored. */
  readonly refusal?: string;
}

const NODE_TYPES = new Map<object, string>([
  [Buffer.prototype, 'Buffer'],
  [URL.prototype, 'URL'],
  [URLSearchParams.prototype, 'URLSearchParams'],
]);
const DATE: Shape = { type: 'Date' };
const BARE_OBJECT: Shape = { type: 'Object', label: '' };
const ENCODE_REMEDY = 'list it in "classes" with encode and decode, or cache plain data';

/** The classes that one manager can revive: those it was told of, and those it has written. */
export class ClassRegistry {
  private readonly shapes = new WeakMap<object, Shape>();
  private readonly names = new Set<string>();
  private readonly declared = new Map<string, ClassDefinition>();
  private readonly byLabel = new Map<string, ClassDefinition>();

  constructor(classes: readonly (ClassType | ClassDefinition)[] = []) {
    for (const each of classes) {
      const isDefinition = typeof each === 'object' && each !== null;
      this.declare(isDefinition ? (each as ClassDefinition) : { type: each });
    }
  }

  /** Learns the object's class, if it is new. */
  shapeOf(value: object): Shape {
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === null) return BARE_OBJECT;
    let shape = this.shapes.get(prototype);
    if (!shape) {
      // Fake timers make dates from a subclass that passes itself off as `Date`.
      const isDate = types.isDate(value) && isNative(value.constructor);
      shape = isDate ? DATE : this.learn(prototype);
      this.shapes.set(prototype, shape);
    }
    return shape;
  }

  /** A declared class answers to its name; a learned one only if its code is the same too. */
  find(label: string): ClassDefinition | undefined {
    return this.byLabel.get(label) ?? this.declared.get(nameIn(label));
  }

  private declare(definition: ClassDefinition): void {
    checkOptionNames(definition, ['type', 'name', 'encode', 'decode'], 'an item of "classes"');
    const { type } = definition;
    if (typeof type !== 'function' || !(type as ClassType).prototype) {
      throw invalidOption('classes', 'a list of classes or { type } objects', type);
    }
    checkType('name', definition.name, 'string');
    const { name: ownName, prototype } = type as ClassType;
    const name = definition.name ?? ownName;
    if (definition.encode || definition.decode) {
      checkType('encode', Reflect.get(definition, 'encode') ?? null, 'function');
      checkType('decode', Reflect.get(definition, 'decode') ?? null, 'function');
    }
    const known = this.shapes.get(prototype);
    if (known && !isSame(known.definition ?? { type }, definition)) {
      throw new ConfigurationError(
        `The class ${quote(ownName)} is in "classes" twice, in different forms. Keep one.`,
      );
    }
    const shape = known ?? this.learn(prototype, definition);
    if (shape.refusal) {
      throw new ConfigurationError(
        `An item of "classes" cannot be stored: it is ${shape.refusal}.`,
      );
    }
    this.shapes.set(prototype, shape);
    this.declared.set(name, definition);
  }

  private learn(prototype: object, declared?: ClassDefinition): Shape {
    if (isEmptyRoot(prototype)) return BARE_OBJECT;
    const { type, lineage } = ancestryOf(prototype);
    const refuse = (refusal: string): Shape => ({ type, refusal });
    const own = declared?.type ?? ownConstructor(prototype);
    if (!declared?.encode) {
      if (lineage.length === 0 && own && STORABLE_TYPES.has(type)) return { type };
      const fault = findFault(prototype, own, type, lineage);
      if (fault) return refuse(fault);
    }
    const definition = declared ?? { type: own as ClassType };
    const name = definition.name ?? definition.type.name;
    if (!name) return refuse('of a class without a name; give it one in "classes": { type, name }');
    if (this.names.has(name)) {
      return refuse(
        `one of two classes named ${quote(name)}; tell them apart in "classes": { type, name }`,
      );
    }
    const label = `${name}#${fingerprintOf(lineage)}`;
    this.names.add(name);
    this.byLabel.set(label, definition);
    return { type: definition.encode ? 'Encoded' : type, label, definition };
  }
}

export function nameIn(label: string): string {
  return label.slice(0, label.lastIndexOf('#'));
}

function isSame(one: ClassDefinition, other: ClassDefinition): boolean {
  return (
    (one.name ?? one.type.name) === (other.name ?? other.type.name) &&
    one.encode === other.encode &&
    one.decode === other.decode
  );
}

/** Parsers of query strings use such a prototype as a faster `null`. */
function isEmptyRoot(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Reflect.ownKeys(prototype).length === 0;
}

function ownConstructor(prototype: object): ClassType | undefined {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof type === 'function' ? (type as ClassType) : undefined;
}

/** Built-ins are recognised by name, because under Jest they exist once in each realm. */
function ancestryOf(prototype: object): { type: string; lineage: ClassType[] } {
  const lineage: ClassType[] = [];
  for (let link: object | null = prototype; link; link = Object.getPrototypeOf(link)) {
    const own = ownConstructor(link);
    const type = NODE_TYPES.get(link) ?? (isNative(own) ? own?.name : undefined);
    if (type !== undefined) return { type, lineage };
    if (own) lineage.push(own);
  }
  return { type: 'Object', lineage };
}

function findFault(
  prototype: object,
  own: ClassType<unknown> | undefined,
  type: string,
  lineage: readonly ClassType[],
): string | undefined {
  const isNodeStream = 'pipe' in prototype && lineage.some(({ name }) => name === 'Stream');
  if (isNodeStream || Symbol.asyncIterator in prototype) {
    return 'a stream; read it into a Buffer or an array first';
  }
  if (type === 'Promise') return 'a Promise; await it first';
  if (!own) return `an object whose prototype belongs to no class; ${ENCODE_REMEDY}`;
  const instance = `an instance of ${quote(own.name)}`;
  if (!EXTENSIBLE_TYPES.has(type)) return `${instance}, with built-in state; ${ENCODE_REMEDY}`;
  if (lineage.some(hasPrivateState)) return `${instance}, with private fields; ${ENCODE_REMEDY}`;
  return undefined;
}
