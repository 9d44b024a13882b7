import { checkOptionNames, invalidOption } from '../../core/checks/options.js';
import { parseSize, type Size } from '../../core/checks/size.js';
import type { DriverRecipe } from '../../core/driver.js';
import { folderOption } from '../common/folder-option.js';
import { FileStore } from './file-store.js';
import { Layout } from './layout.js';

export interface FileDriverOptions {
  /** The folder, which is created at the first write. */
  path: string;
  /** The permissions of new files, whatever the umask. `0o600`. */
  fileMode?: number;
  /** The permissions of new folders, whatever the umask. `0o700`. */
  directoryMode?: number;
  /** The disk space for the records of one key prefix, from all processes together. `'1gb'`. */
  maxSize?: Size;
}

const SMALLEST_SIZE = 2 ** 20;
/** Node reads less than 2 GB from a file at once. */
const LARGEST_RECORD = 2 ** 30;

/** Keeps each record in a file, in a folder that the processes of one host can share. */
export function fileDriver(urlOrOptions: string | FileDriverOptions): DriverRecipe {
  const options = typeof urlOrOptions === 'string' ? { path: urlOrOptions } : urlOrOptions;
  checkOptionNames(options, ['path', 'fileMode', 'directoryMode', 'maxSize'], 'fileDriver');
  const { fileMode = 0o600, directoryMode = 0o700, maxSize: size = '1gb' } = options;
  const path = folderOption(options.path, 'file');
  checkMode('fileMode', fileMode, 0o600, 0o666);
  checkMode('directoryMode', directoryMode, 0o700, 0o2777);
  const maxSize = parseSize('maxSize', size);
  if (maxSize < SMALLEST_SIZE) {
    throw invalidOption('maxSize', 'at least "1mb" (a bare number is bytes)', size);
  }
  return {
    name: 'file',
    reach: 'host',
    maxRecordSize: Math.min(Math.floor(maxSize / 4), LARGEST_RECORD),
    open: (context) =>
      new FileStore(new Layout(path, context.prefix, fileMode, directoryMode), context, maxSize),
  };
}

function checkMode(name: string, mode: number, least: number, most: number): void {
  if (Number.isInteger(mode) && (mode & most) === mode && (mode & least) === least) return;
  const expected = `an octal mode with all of 0o${least.toString(8)} and no more than 0o${most.toString(8)}`;
  throw invalidOption(name, expected, mode);
}
