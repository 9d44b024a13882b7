import { openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** One file for each process, and one event a line. Unbuffered, so that a crash loses none. */
export function openHistory(folder, writer) {
  const file = openSync(join(folder, `${writer}.jsonl`), 'a');
  return (event) => void writeSync(file, `${JSON.stringify({ process: writer, ...event })}\n`);
}

export function readHistory(folder) {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.jsonl'))
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n'))
    .filter((line) => line !== '')
    .map((line) => JSON.parse(line));
}
