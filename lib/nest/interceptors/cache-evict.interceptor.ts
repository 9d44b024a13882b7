import { Inject, Injectable } from '@nestjs/common';
import { checkOneOrMany } from '../../core/checks/keys.js';
import { handleOf } from '../../core/pools/abstract-pool.js';
import { CacheManager } from '../../core/pools/cache-manager.js';
import { allConfirmed } from '../../core/pools/confirmations.js';
import type { MethodCall, MethodInterceptor } from './method-call.js';
import { namespaceFor, optionFor, tagsOfResult } from './method-call.js';

/** Does the work of `@CacheEvict`. */
@Injectable()
export class CacheEvictInterceptor implements MethodInterceptor {
  constructor(@Inject(CacheManager) private readonly manager: CacheManager) {}

  async intercept(call: MethodCall, next: () => Promise<unknown>): Promise<unknown> {
    const evict = this.prepare(call);
    if (call.method.options.before) await evict([]);
    const result = await next();
    let resultTags: string[] = [];
    try {
      resultTags = tagsOfResult(result, call);
    } finally {
      await evict(resultTags);
    }
    return result;
  }

  /** Reads the arguments first: the method may change them, and a bad key must stop it running. */
  private prepare(call: MethodCall): (moreTags: readonly string[]) => Promise<void> {
    const { name, options } = call.method;
    const pool = namespaceFor(call, handleOf(this.manager.getPool(options.pool)).forMethod(name));
    const slots = listFor(call, options.key, 'key').map((key) => pool.slot(key));
    const tags = listFor(call, options.tags, 'tag');
    return async (moreTags) => {
      const removals = slots.length > 0 ? [pool.deleteAll(slots)] : [];
      removals.push(pool.state.stores.invalidateTags([...tags, ...moreTags], name));
      if (options.all) removals.push(pool.clear());
      await allConfirmed(removals);
    };
  }
}

function listFor(call: MethodCall, option: unknown, role: 'key' | 'tag'): string[] {
  return option === undefined ? [] : checkOneOrMany(optionFor(call, option), role);
}
