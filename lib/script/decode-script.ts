import { isUtf8 } from 'node:buffer';
import { ScriptError } from '../core/errors.js';
import { mistake } from './script.js';

export const MAX_SCRIPT_BYTES = 1024 * 1024;
export const LINE_BREAK = /\r*\n|\r/;

const REMEDY = 'Save it as UTF-8.';

/** The text of a script file, in whichever encoding it marks or makes plain. */
export function decodeScript(source: string | Uint8Array, file: string): string {
  if (Buffer.byteLength(source) > MAX_SCRIPT_BYTES) {
    throw new ScriptError(`${file} is over the limit of 1 MiB. Split it, or drop by tag or pool.`);
  }
  const text = typeof source === 'string' ? source : decodeBytes(Buffer.from(source), file);
  // Old Windows tools end a file with Ctrl-Z, and joined files have a byte-order mark each.
  return (text.endsWith('\u001a') ? text.slice(0, -1) : text).replace(/^\ufeff+/gm, '');
}

function decodeBytes(bytes: Buffer, file: string): string {
  const encoding = wideEncodingOf(bytes);
  if (encoding === 'UTF-32') throw new ScriptError(`${file} is in UTF-32. ${REMEDY}`);
  if (encoding) {
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      throw new ScriptError(`${file} begins as ${encoding}, but is not valid as that. ${REMEDY}`);
    }
  }
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  const lines = bytes.toString('latin1').split(LINE_BREAK);
  const index = lines.findIndex(
    (line) => line.includes('\0') || !isUtf8(Buffer.from(line, 'latin1')),
  );
  const guess = lines[index].includes('\0')
    ? 'UTF-16, or no text'
    : 'Windows-1252 or another code page';
  throw mistake(file, index + 1, `This line is not UTF-8 text; it may be ${guess}. ${REMEDY}`);
}

/** Without a mark, the zero byte of a first character that is ASCII tells the byte order. */
function wideEncodingOf(bytes: Buffer): 'UTF-16LE' | 'UTF-16BE' | 'UTF-32' | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(?:fffe0000|0000feff|..000000|000000..)$/.test(start)) return 'UTF-32';
  if (/^(?:fffe|[0-7].00)/.test(start)) return 'UTF-16LE';
  return /^(?:feff|00[0-7].)/.test(start) ? 'UTF-16BE' : undefined;
}
