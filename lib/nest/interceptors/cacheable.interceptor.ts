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
    const { pool, slot, loader, policy } = this.planner.plan(call, next);
    return pool.remember(slot, loader, policy);
  }
}
