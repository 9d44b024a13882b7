import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterEach } from '@jest/globals';

export const BIN = resolve('dist/esm/cli/bin.js');

const folders: string[] = [];
afterEach(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** A user's project with the built package installed, and a way to run the command in it. */
export function project(files: Record<string, string | Buffer> = {}, env = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hoard-cli-'));
  folders.push(folder);
  const path = (name: string) => join(folder, name);
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  mkdirSync(path('node_modules'));
  symlinkSync(resolve('.'), path('node_modules/nestjs-hoard'));
  symlinkSync(resolve('node_modules/@nestjs'), path('node_modules/@nestjs'));
  for (const [name, content] of Object.entries(files)) write(name, content);

  /** The code is `null` if it did not exit by itself. */
  const run = (program: string, args: string[], input = '') =>
    new Promise<{ code: number | null; out: string; err: string }>((done) => {
      const options = { cwd: folder, env: { ...process.env, ...env }, timeout: 60_000 };
      const child = execFile(program, args, options, (_, out, err) =>
        done({ code: child.exitCode, out, err }),
      );
      child.stdin!.on('error', () => undefined).end(input);
    });
  const hoard = (...args: string[]) => run(process.execPath, [BIN, ...args]);
  const json = async (...args: string[]) => JSON.parse((await hoard(...args, '--json')).out);
  const list = () => readdirSync(folder).filter((name) => name !== 'node_modules');
  return { path, write, run, hoard, json, list };
}

export function configOf(options: object) {
  return `export default ${JSON.stringify(options)};`;
}
