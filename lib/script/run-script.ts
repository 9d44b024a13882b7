import { types } from 'node:util';
import { checkList, checkOptionNames, checkType, invalidOption } from '../core/checks/options.js';
import { ScriptError, StoreError } from '../core/errors.js';
import { CacheManager } from '../core/pools/cache-manager.js';
import { execute, type StepReport } from './execute.js';
import { parseScript } from './parse-script.js';
import { Places } from './places.js';
import { DEFAULT_TARGET } from './script.js';
import { planRun } from './steps.js';

export interface RunScriptOptions {
  /** By default the target `all`. */
  targets?: readonly string[];
  /** How messages name the script. `'script'`. */
  file?: string;
  /** Checks the run and lists its commands, but changes nothing. */
  dryRun?: boolean;
  /** Receives each line that the `hoard` command would print. */
  log?: (line: string) => void;
}

/**
 * Runs a cache script, given as text or as the bytes of its file. A mistake anywhere in the run
 * rejects with `ScriptError` before anything is dropped; a store that fails, with `StoreError`.
 */
export async function runScript(
  manager: CacheManager,
  script: string | Uint8Array,
  options: RunScriptOptions = {},
): Promise<readonly StepReport[]> {
  if (!(manager instanceof CacheManager)) throw invalidOption('manager', 'a CacheManager', manager);
  if (typeof script !== 'string' && !types.isUint8Array(script)) {
    throw invalidOption('script', 'the text or the bytes of a script', script);
  }
  checkOptionNames(options, ['targets', 'file', 'dryRun', 'log'], 'runScript');
  const { targets = [DEFAULT_TARGET], file = 'script', dryRun = false, log } = options;
  checkList('targets', targets);
  for (const target of targets) checkType('targets[]', target ?? null, 'string');
  checkType('dryRun', dryRun, 'boolean');
  checkType('log', log, 'function');

  const plan = planRun(parseScript(script, file), targets, new Places(manager, false));
  const { steps, failure } = await execute(plan, { line: (text) => log?.(text) }, dryRun);
  if (!failure) return steps;
  const Failure = failure.error instanceof StoreError ? StoreError : ScriptError;
  throw new Failure(failure.summary, { cause: failure.error });
}
