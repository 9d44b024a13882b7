import { type CallHandler, HttpException, StreamableFile } from '@nestjs/common';
import type { Subscriber } from 'rxjs';
import { quote } from '../../core/checks/describe.js';
import { keepPrivate, type LoadContext } from '../../core/engine/load.js';
import { LoadTimeoutError, StoreError } from '../../core/errors.js';
import { addCacheHeaders, keepFromSharedCaches } from './cache-headers.js';
import { type HandlerResult, HandlerRun, NO_BODY } from './handler-run.js';
import { isSuccess, type PlatformRequest, type PlatformResponse, rawOf } from './platform.js';
import type { RequestPlan } from './request-plan.js';
import { allowsStoring, allowsStoringOnceSent, isStream } from './storability.js';
import { applyChanges, changesBetween, type StoredResponse } from './stored-response.js';

const FIRST_SERVER_ERROR = 500;

/**
 * One request's way through the cache. On a miss the loader answers the request as soon as the
 * handler is done, and gives the engine its value only once the head has gone out: not before is it
 * known whether the response sets a cookie. Requests that come meanwhile wait on the load's lease.
 */
export class Exchange {
  private readonly handler: HandlerRun;
  /** True once the request has its answer, or nothing waits for one any more. */
  private answered = false;
  private isReloading = false;

  constructor(
    private readonly plan: RequestPlan,
    private readonly request: PlatformRequest,
    private readonly response: PlatformResponse,
    next: CallHandler,
    private readonly subscriber: Subscriber<unknown>,
  ) {
    this.handler = new HandlerRun(request, response, next, plan.policy);
  }

  async run(): Promise<void> {
    const { route, pool, slot, policy } = this.plan;
    // Downloads should not queue behind one another for an entry that never comes.
    if (route.bodies.streams && !route.bodies.values) return this.runUncached();
    const loader = (context: LoadContext): Promise<unknown> => this.load(context);
    const forReload = () => {
      this.handler.detach();
      this.isReloading = true;
      return { loader, leave: () => undefined };
    };
    try {
      this.replay(await pool.remember(slot, loader, policy, { forReload }));
    } catch (error) {
      this.onFailure(error);
    }
  }

  /** For when the client has left, or an interceptor outside the cache has given up on it. */
  abandon(): void {
    if (this.answered) return;
    this.answered = true;
    if (this.handler.canDetach) this.handler.detach();
  }

  private async load(context: LoadContext): Promise<StoredResponse | void> {
    let result: HandlerResult;
    try {
      result = await this.handler.run();
    } catch (error) {
      // A 404 or a 403 is an answer, which no old value may stand in for.
      if (!(error instanceof HttpException) || error.getStatus() >= FIRST_SERVER_ERROR) throw error;
      if (this.awaitsHandler) this.fail(error);
      return keepPrivate(context);
    }
    const isHandlers = this.awaitsHandler;
    const stored = this.toStored(result, context);
    if (isHandlers) this.answerWith(result, stored?.bodyOfMiss ?? result.body);
    else if (result.body instanceof StreamableFile) result.body.getStream().destroy();
    if (stored && allowsStoringOnceSent(this.request, await result.sentHead, isHandlers)) {
      return stored.response;
    }
    return keepPrivate(context);
  }

  private get awaitsHandler(): boolean {
    return !this.answered && !this.isReloading;
  }

  /** `undefined` if the result is for its own request alone. */
  private toStored(
    { body, before, head, isSent, hadSideEffects }: HandlerResult,
    context: LoadContext,
  ): { response: StoredResponse; bodyOfMiss: unknown } | undefined {
    const { plan, request } = this;
    if (isSent || hadSideEffects || plan.onlyReads) return undefined;
    if (body === NO_BODY || isStream(body)) return undefined;
    if (!allowsStoring(plan, request, before, head)) return undefined;
    if (request.method === 'HEAD' && plan.route.servesGet && (body ?? '') === '') return undefined;
    if (plan.route.options.unless?.(body, request)) return undefined;
    for (const { resultTags } of plan.route.levels)
      context.addTags(resultTags?.(body, request) ?? []);
    const [kept, bodyOfMiss] = copiesOf(body, plan);
    return {
      response: { route: plan.route.id, ...changesBetween(before, head), body: kept },
      bodyOfMiss,
    };
  }

  private answerWith({ head, isSent }: HandlerResult, body: unknown): void {
    const { route } = this.plan;
    keepFromSharedCaches(route, this.response);
    if (isStream(body)) {
      route.bodies.streams = true;
    } else if (!isSent && body !== NO_BODY && isSuccess(head.status)) {
      route.bodies.values = true;
      addCacheHeaders(route, this.request, this.response, 'MISS');
    }
    this.answer(body);
  }

  private replay(value: unknown): void {
    if (this.answered) return;
    const { route, pool, slot } = this.plan;
    const stored = value as StoredResponse | undefined;
    if (stored?.route !== route.id) {
      pool.state.stores.settings.reporter.warnOnce(
        `foreign ${route.id}`,
        `${route.name} runs uncached, because ${quote(slot.key)} holds something other than its ` +
          'response. Give it another key, namespace or pool.',
      );
      return this.runUncached();
    }
    // With softTimeout, the load that the old value overtook may not have begun yet.
    if (this.handler.started || this.plan.policy.softTimeout < Infinity) this.handler.detach();
    route.bodies.values = true;
    if (!rawOf(this.response).headersSent) {
      applyChanges(this.response, stored);
      addCacheHeaders(route, this.request, this.response, 'HIT');
    }
    this.answer(stored.body);
  }

  /** What another request's handler threw may tell of that request, so this one runs its own. */
  private onFailure(error: unknown): void {
    if (this.answered) return;
    const isEngines = error instanceof StoreError || error instanceof LoadTimeoutError;
    if (!this.handler.started && !isEngines) return this.runUncached();
    if (this.handler.started && error instanceof LoadTimeoutError) this.handler.detach();
    this.fail(error);
  }

  private runUncached(): void {
    this.handler
      .run()
      .then((result) => this.answered || this.answerWith(result, result.body))
      .catch((error: unknown) => this.answered || this.fail(error));
  }

  private answer(body: unknown): void {
    this.answered = true;
    if (body !== NO_BODY) this.subscriber.next(body);
    this.subscriber.complete();
  }

  private fail(error: unknown): void {
    this.answered = true;
    this.subscriber.error(error);
  }
}

/**
 * The body to store and the body to send. Interceptors outside the cache get the second before the
 * first is packed, and may change it. If it cannot be packed, the engine says so later.
 */
function copiesOf(body: unknown, { pool, slot }: RequestPlan): [unknown, unknown] {
  const { values } = pool.engine.store;
  if (!values.transforms) return [values.copy(body), body];
  try {
    const payload = values.pack(slot.key, body);
    return [payload.read(), payload.read()];
  } catch {
    return [body, body];
  }
}
