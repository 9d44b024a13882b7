import { SerializationError } from '../errors.js';

export interface SizeLimit {
  readonly bytes: number;
  /** Whose limit it is, such as `"maxValueSize"`. */
  readonly source: string;
}

export class TooLargeError extends SerializationError {
  constructor({ bytes, source }: SizeLimit) {
    super(
      `The value is too large: the limit of ${source} is ${bytes.toLocaleString('en')} bytes. ` +
        'Cache a smaller part of it, or raise the limit.',
    );
  }
}
