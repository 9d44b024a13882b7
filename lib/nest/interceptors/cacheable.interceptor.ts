import { Inject, Injectable } from '@nestjs/common';
import { CacheManager } from '../../core/pools/cache-manager.js';
import { EntryPlanner } from './entry-planner.js';
import type { MethodCall, MethodInterceptor } from './method-call.js';

/** Does the work of `@Cacheable`. */
@Injectable()
export class CacheableInterceptor implements MethodInterceptor {
  private readonly planner: EntryPlanner;

  constructor(@Inject(CacheManager) manager: CacheManager) {
    this.planner = new EntryPlanner(manager, true);
  }

  intercept(call: MethodCall, next: () => Promise<unknown>): Promise<unknown> {
    const { pool, slot, policy } = this.planner.plan(call);
    return pool.remember(slot, next, policy);
  }
}
