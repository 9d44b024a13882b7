import { checkList, invalidOption } from '../checks/options.js';
import { parseSize, type Size } from '../checks/size.js';
import { Builders } from './builders.js';
import { type ClassDefinition, ClassRegistry, type ClassType } from './class-registry.js';
import { Compression, type CompressionOptions } from './compression.js';
import { Encryption, type EncryptionOptions } from './encryption.js';
import type { Serializer } from './serializer.js';

export interface ValueOptions {
  /** Classes to revive without having written one first, or in a form of their own. */
  classes?: readonly (ClassType | ClassDefinition)[];
  /** The largest value that can be stored, before compression. `'16mb'`. */
  maxValueSize?: Size;
  /** Replaces the lossless built-in format, on stores that keep bytes. */
  serializer?: Serializer;
  /** Compresses larger values, on stores that keep bytes. */
  compression?: boolean | CompressionOptions;
  /** Encrypts values, on stores that keep bytes. Keys and tags stay readable. */
  encryption?: EncryptionOptions;
}

export interface ValueSettings {
  readonly classes: ClassRegistry;
  readonly builders: Builders;
  readonly maxValueSize: number;
  readonly serializer?: Serializer;
  readonly compression?: Compression;
  readonly encryption?: Encryption;
}

export const VALUE_OPTION_NAMES = [
  'classes',
  'maxValueSize',
  'serializer',
  'compression',
  'encryption',
];

export function readValueSettings(options: ValueOptions): ValueSettings {
  const { classes, maxValueSize = '16mb', serializer, compression = false, encryption } = options;
  checkList('classes', classes);
  if (serializer !== undefined && !isSerializer(serializer)) {
    throw invalidOption('serializer', 'an object with serialize and deserialize', serializer);
  }
  return {
    classes: new ClassRegistry(classes),
    builders: new Builders(),
    maxValueSize: parseSize('maxValueSize', maxValueSize),
    serializer,
    compression:
      compression === false ? undefined : new Compression(compression === true ? {} : compression),
    encryption: encryption === undefined ? undefined : new Encryption(encryption),
  };
}

function isSerializer(given: Serializer | null): boolean {
  return typeof given?.serialize === 'function' && typeof given.deserialize === 'function';
}
