import { quote } from '../core/checks/describe.js';
import { checkOptionNames } from '../core/checks/options.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import { HOARD_OPTION_NAMES, type HoardOptions } from '../core/pools/hoard-options.js';
import { createHoard } from '../create-hoard.js';
import { type Flags, UsageError } from './call.js';
import { checkFile, CONFIG_FILES, isFile } from './files.js';
import { explainLoading, importFile } from './import-file.js';
import type { Terminal } from './terminal.js';

export interface App {
  readonly manager: CacheManager;
  /** The file that it came from. */
  readonly source: string;
  close(): Promise<void>;
}

/** Makes the app's manager, and connects to no store. */
export async function openApp(flags: Flags, terminal: Terminal): Promise<App> {
  const createManager = (options: HoardOptions): CacheManager =>
    createHoard({
      ...options,
      // No request is waiting, and the first call also has to connect.
      storeTimeout: options.storeTimeout ?? '3s',
      onStoreError: 'throw',
      // Failures reach the command as rejections, and it reports them itself.
      logger: { warn: (message) => terminal.warn(message), error: () => undefined },
    });
  const source = flags.module ? checkFile(flags.module, 'module') : findConfig(flags.config);
  const exported = await importFile(source);
  try {
    if (flags.module) {
      const { bootModule } = await import('./boot-module.js').catch(needsNest);
      return { ...(await bootModule(exported, createManager)), source };
    }
    const manager = createManager(await optionsIn(exported));
    return { manager, source, close: () => manager.close() };
  } catch (cause) {
    throw new UsageError(`${source}: ${explainLoading(cause)}`, { cause });
  }
}

function needsNest(cause: unknown): never {
  if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
  throw new Error('--module needs Nest, which is not installed here. Without it, give --config.');
}

function findConfig(given: string | undefined): string {
  const path = given ? checkFile(given, 'configuration') : CONFIG_FILES.find(isFile);
  if (path !== undefined) return path;
  throw new UsageError(
    'There is no hoard.config.{ts,js,mjs,cjs} here. Give --config or --module, or run "hoard init".',
  );
}

async function optionsIn(exported: Record<string, unknown>): Promise<HoardOptions> {
  let config: unknown = exported;
  // Compiled CommonJS has a default export inside the one that Node gives it.
  while (typeof config === 'object' && config !== null && 'default' in config)
    config = config.default;
  const isBare = config === exported && typeof config === 'object';
  if (isBare && !Object.keys(exported).some((name) => HOARD_OPTION_NAMES.includes(name))) {
    const found = Object.keys(exported).map(quote).join(', ') || 'nothing';
    throw new Error(`It must have the options as its default export, but exports ${found}.`);
  }
  const options: unknown = await (typeof config === 'function' ? config() : config);
  checkOptionNames(options, [...HOARD_OPTION_NAMES, 'isGlobal'], 'Hoard');
  const { isGlobal: _isGlobal, ...rest } = options as HoardOptions & { isGlobal?: boolean };
  return rest;
}
