import { BadRequestException, Logger } from '@nestjs/common';
import { quote } from '../../core/checks/describe.js';
import { checkKey } from '../../core/checks/keys.js';
import { checkChoice, checkList, checkOptionNames, checkType } from '../../core/checks/options.js';
import { isContextual } from '../../core/engine/contextual.js';
import { HoardError, StoreError, UnsupportedOperationError } from '../../core/errors.js';
import { type AbstractPool, handleOf } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';

type Fields = Readonly<Record<string, unknown>>;

interface Action {
  readonly fields: readonly string[];
  run(manager: CacheManager, given: Fields): Promise<boolean>;
}

const ACTIONS: Readonly<Record<string, Action>> = {
  clear: {
    fields: ['pool'],
    run: (manager, given) => poolOf(manager, given).clear(),
  },
  delete: {
    fields: ['pool', 'namespaces', 'key'],
    run: (manager, given) => poolOf(manager, given).delete(checkKey(given.key)),
  },
  invalidate: {
    fields: ['tag'],
    run: (manager, { tag }) => manager.invalidateTags(checkKey(tag, 'tag')),
  },
};

const logger = new Logger('HoardDashboard');

/** Resolves to whether the store confirmed. Only a bad request rejects. */
export async function runAction(manager: CacheManager, body: unknown): Promise<boolean> {
  const given: Fields = Object(body);
  try {
    checkChoice('action', given.action ?? null, Object.keys(ACTIONS));
    const name = given.action as string;
    const action = ACTIONS[name];
    // Ignoring the "key" of a "clear" would drop far more than was meant.
    checkOptionNames(given, ['action', ...action.fields], quote(name));
    const confirmed = await action.run(manager, given).catch(unconfirmed);
    const target = action.fields.flatMap((field) => given[field] ?? []).map(String);
    logger.log(`${name} ${target.map(quote).join(' ')}${confirmed ? '' : ' (not confirmed)'}`);
    return confirmed;
  } catch (error) {
    throw error instanceof HoardError ? new BadRequestException(error.message) : error;
  }
}

function poolOf(manager: CacheManager, { pool = null, namespaces = [] }: Fields): AbstractPool {
  checkType('pool', pool, 'string');
  checkList('namespaces', namespaces);
  const whole = manager.getPool(pool as string);
  const { name, engine } = handleOf(whole).state;
  if (isContextual(engine.store.recipe)) {
    throw new UnsupportedOperationError(
      `The pool ${quote(name)} lives in a ${engine.store.recipe.name}, and other users' are out of reach from here.`,
    );
  }
  return (namespaces as string[]).reduce((outer, each) => outer.namespace(each), whole);
}

/** With `onStoreError: 'throw'` the change is queued all the same. */
function unconfirmed(error: unknown): false {
  if (error instanceof StoreError) return false;
  throw error;
}
