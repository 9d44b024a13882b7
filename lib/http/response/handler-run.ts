import type { CallHandler } from '@nestjs/common';
import { lastValueFrom } from 'rxjs';
import { mayOutlastCaller, type Policy } from '../../core/engine/policy.js';
import { DraftResponse } from './draft-response.js';
import {
  headOf,
  type PlatformRequest,
  type PlatformResponse,
  rawOf,
  type ResponseHead,
} from './platform.js';
import { sentHeadOf } from './sent-head.js';
import { applyChanges, changesBetween } from './stored-response.js';
import { watchSideEffects } from './watch-side-effects.js';

/** Stands for the body of a handler whose `Observable` completed without a value. */
export const NO_BODY = Symbol('no body');

export interface HandlerResult {
  readonly body: unknown;
  readonly before: ResponseHead;
  readonly head: ResponseHead;
  /** True if the head was out before the handler was done, so that nothing says what it set. */
  readonly isSent: boolean;
  readonly hadSideEffects: boolean;
  readonly sentHead: Promise<ResponseHead | undefined>;
}

/** The run of one request's handler. It can outlast the response, or start after it. */
export class HandlerRun {
  started = false;
  private finished = false;
  private before: ResponseHead | undefined;
  private sentHead: Promise<ResponseHead | undefined> | undefined;
  private readonly draft: DraftResponse | undefined;

  constructor(
    private readonly request: PlatformRequest,
    private readonly response: PlatformResponse,
    private readonly next: CallHandler,
    policy: Policy,
  ) {
    // Tracking the async context slows the whole process a little, so other routes do without.
    if (mayOutlastCaller(policy) || policy.timeout > 0) this.draft = new DraftResponse(response);
  }

  async run(): Promise<HandlerResult> {
    const { request, response, draft } = this;
    this.started = true;
    const { before, sentHead } = this.begin();
    const hadSideEffects = watchSideEffects(request, response);
    const handle = (): Promise<unknown> =>
      lastValueFrom(this.next.handle(), { defaultValue: NO_BODY });
    try {
      const body = await (draft ? draft.run(handle) : handle());
      const head = draft?.head ?? headOf(response);
      const isSent = draft?.head ? draft.sent : rawOf(response).headersSent;
      return { body, before, head, isSent, sentHead, hadSideEffects: hadSideEffects() };
    } finally {
      this.finished = true;
    }
  }

  /** Parts the handler from the response, and takes back what it has done to that so far. */
  detach(): void {
    const { response, draft } = this;
    if (draft?.head || rawOf(response).headersSent) return;
    const { before } = this.begin();
    const head = headOf(response);
    applyChanges(response, changesBetween(head, before));
    if (!this.finished) draft?.takeOver(head);
  }

  get canDetach(): boolean {
    return this.draft !== undefined;
  }

  private begin(): Pick<HandlerResult, 'before' | 'sentHead'> {
    return {
      before: (this.before ??= headOf(this.response)),
      sentHead: (this.sentHead ??= sentHeadOf(this.request, this.response)),
    };
  }
}
