import { Inject, Injectable } from '@nestjs/common';
import type { CallHandler, ExecutionContext, NestInterceptor, OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { Observable, tap } from 'rxjs';
import { ConfigurationError } from '../../core/errors.js';
import { CacheManager } from '../../core/pools/cache-manager.js';
import { addVary, keepFromSharedCaches } from './cache-headers.js';
import { Exchange } from './exchange.js';
import { methodsOf, type Named } from './nest-route.js';
import type { PlatformRequest, PlatformResponse } from './platform.js';
import { planRequest } from './request-plan.js';
import { markOn } from './route-marks.js';
import { planRoute, type RoutePlan } from './route-plan.js';

/** A request passes the cache once, however often the interceptor is applied or retried. */
const handled = new WeakSet<object>();

/** Does the work of `@CacheResponse`. As a global interceptor it caches every GET route. */
@Injectable()
export class HttpCacheInterceptor implements NestInterceptor, OnModuleInit {
  @Inject(ModulesContainer) private readonly modules?: ModulesContainer;
  private readonly plans = new WeakMap<Named, Map<Named, RoutePlan | undefined>>();

  constructor(@Inject(CacheManager) private readonly manager: CacheManager) {
    if (typeof manager !== 'object' || manager === null) {
      throw new ConfigurationError(
        'HttpCacheInterceptor needs the manager. Take it from the app: app.get(HttpCacheInterceptor).',
      );
    }
  }

  /** Plans the decorated routes that this instance serves, so that an unknown pool fails now. */
  onModuleInit(): void {
    for (const { injectables, controllers } of this.modules?.values() ?? []) {
      if (injectables.get(HttpCacheInterceptor)?.instance !== this) continue;
      for (const { metatype } of controllers.values()) {
        if (!metatype) continue;
        for (const [, handler] of methodsOf(metatype)) {
          const isRoute = Reflect.hasMetadata('path', handler);
          if (isRoute && (markOn(handler) ?? markOn(metatype))) this.routeOf(metatype, handler);
        }
      }
    }
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    const [request, response] = context.getArgs<[PlatformRequest, PlatformResponse]>();
    if (request.method !== 'GET' && request.method !== 'HEAD') return next.handle();
    const route = this.routeOf(context.getClass(), context.getHandler());
    if (!route || route.mark?.wasReachedBy(context) === false) return next.handle();
    return new Observable((subscriber) => {
      if (handled.has(request)) return next.handle().subscribe(subscriber);
      handled.add(request);
      addVary(response, route.vary);
      const plan = planRequest(route, request, response);
      if (!plan) {
        const handler = next.handle().pipe(tap(() => keepFromSharedCaches(route, response)));
        return handler.subscribe(subscriber);
      }
      const exchange = new Exchange(plan, request, response, next, subscriber);
      void exchange.run();
      return () => exchange.abandon();
    });
  }

  private routeOf(type: Named, handler: Named): RoutePlan | undefined {
    let plans = this.plans.get(type);
    if (!plans) this.plans.set(type, (plans = new Map()));
    if (!plans.has(handler)) plans.set(handler, planRoute(this.manager, type, handler));
    return plans.get(handler);
  }
}
