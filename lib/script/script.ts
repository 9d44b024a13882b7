import { ScriptError } from '../core/errors.js';

/** A pool, a namespace in it, or keys in either. */
export interface Address {
  readonly pool: string;
  readonly namespaces: readonly string[];
  /** Empty for the whole place. */
  readonly keys: readonly string[];
}

export type Command =
  | { readonly verb: 'drop'; readonly addresses: readonly Address[] }
  | { readonly verb: 'invalidate'; readonly tags: readonly string[] }
  | { readonly verb: 'prune'; readonly address: Address | undefined }
  | { readonly verb: 'warm'; readonly name: string | undefined };

export interface Target {
  readonly name: string;
  readonly line: number;
  readonly dependencies: readonly string[];
  readonly commands: { readonly command: Command; readonly line: number }[];
}

export interface Script {
  /** How messages name it. */
  readonly file: string;
  readonly targets: ReadonlyMap<string, Target>;
}

export const DEFAULT_TARGET = 'all';

/** Runs `work`, and says where in the script any mistake that it finds is. */
export function at<T>(file: string, line: number, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw mistake(file, line, (cause as Error).message);
  }
}

export function mistake(file: string, line: number, message: string): ScriptError {
  return new ScriptError(`${file}:${line}: ${message}`);
}
