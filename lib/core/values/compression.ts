import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { gunzipSync, gzipSync } from 'node:zlib';
import { checkChoice, checkOptionNames } from '../checks/options.js';
import { parseSize, type Size } from '../checks/size.js';
import { BROTLI, GZIP, inForm } from './value-forms.js';

export interface CompressionOptions {
  /** `'gzip'`. */
  algorithm?: 'gzip' | 'brotli';
  /** Smaller values are stored as they are. `'1kb'`. */
  threshold?: Size;
}

/** Compressing blocks the event loop, and Brotli's default takes a hundred times as long as this. */
const BROTLI_OPTIONS = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };

export class Compression {
  private readonly algorithm: CompressionOptions['algorithm'];
  private readonly threshold: number;

  constructor(options: CompressionOptions) {
    checkOptionNames(options, ['algorithm', 'threshold'], '"compression"');
    checkChoice('algorithm', options.algorithm, ['gzip', 'brotli']);
    this.algorithm = options.algorithm;
    this.threshold =
      options.threshold === 0 ? 0 : parseSize('threshold', options.threshold ?? 1024);
  }

  /** Leaves the bytes as they are unless it makes them fewer. */
  compress(bytes: Buffer): Buffer {
    if (bytes.length < this.threshold) return bytes;
    const packed =
      this.algorithm === 'brotli'
        ? inForm(BROTLI, brotliCompressSync(bytes, BROTLI_OPTIONS))
        : inForm(GZIP, gzipSync(bytes));
    return packed.length < bytes.length ? packed : bytes;
  }
}

/** Needs no options, so entries stay readable when compression is turned off. */
export function decompress(bytes: Buffer, limit: number): Buffer {
  if (bytes[0] !== GZIP && bytes[0] !== BROTLI) return bytes;
  const expand = bytes[0] === GZIP ? gunzipSync : brotliDecompressSync;
  try {
    return expand(bytes.subarray(1), { maxOutputLength: limit });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') throw cause;
    throw new Error('it expands past "maxValueSize"', { cause });
  }
}
