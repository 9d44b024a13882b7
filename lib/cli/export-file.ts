import { createReadStream } from 'node:fs';
import { crc32 } from 'node:zlib';
import { quote } from '../core/checks/describe.js';
import { CommandFailure } from './session.js';

/**
 * An export file is JSON Lines: a header, a line for each entry, and a last line with their count
 * and the CRC-32 of all the lines before it, without line breaks.
 */

export interface ExportHeader {
  readonly format: 'hoard-export';
  readonly version: 1;
  /** Encrypted values are bound to their stored keys, which start with it. */
  readonly prefix: string;
  readonly exportedAt: string;
}

export interface ExportedEntry {
  readonly store: string;
  readonly pool: string;
  readonly namespaces: readonly string[];
  readonly key: string;
  readonly tags: readonly string[];
  readonly owner: string;
  /** Milliseconds since 1970, or `null` for never. */
  readonly freshUntil: number | null;
  readonly expiresAt: number | null;
  /** The stored value in base64, or the count of a counter. */
  readonly value: string | number;
}

const START = '{"format":"hoard-export"';
const END = '{"end":';
const LINE_FEED = 10;
const LONGEST_LINE = 400 * 1024 * 1024;

export async function* linesOfExport(
  prefix: string,
  entries: AsyncIterable<ExportedEntry>,
): AsyncGenerator<string> {
  const exportedAt = new Date().toISOString();
  let checksum = 0;
  const lineOf = (content: ExportHeader | ExportedEntry): string => {
    const line = JSON.stringify(content);
    checksum = crc32(line, checksum);
    return `${line}\n`;
  };
  yield lineOf({ format: 'hoard-export', version: 1, prefix, exportedAt });
  let count = 0;
  for await (const entry of entries) {
    count++;
    yield lineOf(entry);
  }
  yield `${lastLine(count, checksum)}\n`;
}

export async function isExportFile(path: string): Promise<boolean> {
  for await (const start of createReadStream(path, { end: START.length + 2, encoding: 'utf8' })) {
    return (start as string).trimStart().startsWith(START);
  }
  return false;
}

/** Reads the whole file, so that one that is cut short or altered is refused before any import. */
export async function verifyExport(path: string): Promise<ExportHeader> {
  const fault = (what: string): Error =>
    new CommandFailure(`${quote(path)} ${what} Nothing was imported.`);
  if (!(await isExportFile(path)))
    throw fault('is not a file that "hoard export" wrote, in UTF-8.');
  let first = '';
  let end: string | undefined;
  let count = -1;
  let checksum = 0;
  for await (const line of linesOf(path)) {
    if (end !== undefined) throw fault('goes on after its end; import joined files one by one.');
    first ||= line;
    if (line.startsWith(END)) end = line;
    else [count, checksum] = [count + 1, crc32(line, checksum)];
  }
  const version = /"version":(\d+),/.exec(first)?.[1] ?? '1';
  if (version !== '1') throw fault(`is in format ${version}, which needs a later nestjs-hoard.`);
  if (!end?.endsWith('}'))
    throw fault('is truncated: its last line is missing. Copy or export it again.');
  if (end !== lastLine(count, checksum))
    throw fault('is damaged: its checksum differs. Copy or export it again.');
  return JSON.parse(first) as ExportHeader;
}

export async function* entriesOfExport(path: string): AsyncGenerator<ExportedEntry> {
  for await (const line of linesOf(path)) {
    if (!line.startsWith(START) && !line.startsWith(END)) yield JSON.parse(line) as ExportedEntry;
  }
}

function lastLine(entries: number, checksum: number): string {
  return JSON.stringify({ end: true, entries, checksum });
}

/** Unlike `readline`, it reads no further ahead than one chunk, and splits only at line feeds. */
async function* linesOf(path: string): AsyncGenerator<string> {
  let parts: Buffer[] = [];
  let size = 0;
  const takeLine = (): string[] => {
    const line = Buffer.concat(parts).toString().trim();
    [parts, size] = [[], 0];
    return line === '' ? [] : [line];
  };
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      parts.push(chunk.subarray(start, end));
      start = end + 1;
      yield* takeLine();
    }
    parts.push(chunk.subarray(start));
    size += chunk.length - start;
    if (size > LONGEST_LINE) throw new CommandFailure(`${quote(path)} has a line of over 400 MiB.`);
  }
  yield* takeLine();
}
