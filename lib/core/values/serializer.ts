import { types } from 'node:util';
import { describe, messageOf } from '../checks/describe.js';
import { SerializationError } from '../errors.js';
import { CUSTOM_BYTES, CUSTOM_TEXT, inForm } from './value-forms.js';

/** Replaces the built-in format on stores that keep bytes. Both methods are synchronous. */
export type Serializer =
  | { serialize(value: unknown): string; deserialize(text: string): unknown }
  | { serialize(value: unknown): Uint8Array; deserialize(bytes: Buffer): unknown };

export function serializeWith(serializer: Serializer, value: unknown): Buffer {
  const data = attempt('serialize', () => serializer.serialize(value));
  if (types.isUint8Array(data)) return inForm(CUSTOM_BYTES, data);
  if (typeof data === 'string' && !/\p{Surrogate}/u.test(data)) {
    return inForm(CUSTOM_TEXT, Buffer.from(data));
  }
  const given = typeof data === 'string' ? 'text with a lone surrogate' : describe(data);
  throw new SerializationError(
    `The serializer gave ${given} for the value. It must return well-formed text or bytes at once.`,
  );
}

export function isCustom(bytes: Buffer): boolean {
  return bytes[0] === CUSTOM_BYTES || bytes[0] === CUSTOM_TEXT;
}

export function deserializeWith(serializer: Serializer, bytes: Buffer): unknown {
  // A serializer's result may point into its input, which other callers also read.
  const data =
    bytes[0] === CUSTOM_TEXT ? bytes.toString('utf8', 1) : Buffer.from(bytes.subarray(1));
  return attempt('deserialize', () => serializer.deserialize(data as string & Buffer));
}

function attempt<T>(method: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof SerializationError) throw cause;
    const message = `The serializer could not ${method} the value: ${messageOf(cause)}`;
    throw new SerializationError(message, { cause });
  }
}
