import {
  Controller,
  ForbiddenException,
  Get,
  HttpException,
  Inject,
  NotFoundException,
  Post,
  Req,
  Res,
} from '@nestjs/common';
import { SetMetadata, type Type, UseGuards, VERSION_NEUTRAL } from '@nestjs/common';
import { handleOf } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { NoCache } from '../../http/response/no-cache.decorator.js';
import type { PlatformResponse } from '../../http/response/platform.js';
import { MANAGER } from '../../nest/tokens.js';
import { checkSameOrigin } from './check-same-origin.js';
import type { DashboardSettings } from './dashboard-options.js';
import { bodyOf, type DashboardRequest } from './dashboard-request.js';
import { sendJson, sendPage } from './dashboard-response.js';
import { overviewOf } from './overview.js';
import { runAction } from './run-action.js';
import { SkipCacheInterceptor } from './skip-cache-interceptor.js';
import { Timeline } from './timeline.js';

/**
 * A class for each registration, since its path and guards are metadata. The handlers take the raw
 * request and response, so the app's pipes and interceptors have nothing to reshape.
 */
export function dashboardController(settings: DashboardSettings): Type {
  const { path, guards, readOnly, hideKeys } = settings;

  @Controller({ path, version: VERSION_NEUTRAL })
  @UseGuards(...guards)
  @NoCache()
  @SetMetadata('swagger/apiExcludeController', [true])
  class HoardDashboardController {
    private readonly secretPools: readonly string[];

    constructor(
      @Inject(MANAGER) private readonly manager: CacheManager,
      @Inject(Timeline) private readonly timeline: Timeline,
    ) {
      this.secretPools = hideKeys.map((pool) => handleOf(manager.getPool(pool)).state.name);
    }

    @Get()
    @SkipCacheInterceptor()
    page(@Req() request: DashboardRequest, @Res() response: PlatformResponse): Promise<void> {
      if (request.params?.['*']) throw new NotFoundException();
      return sendPage(response);
    }

    @Get('data')
    @SkipCacheInterceptor()
    data(@Req() request: DashboardRequest, @Res() response: PlatformResponse): Promise<void> {
      return answer(request, response, async () => ({
        ...(await overviewOf(this.manager, this.timeline, this.secretPools)),
        readOnly,
      }));
    }

    @Post('actions')
    @SkipCacheInterceptor()
    act(@Req() request: DashboardRequest, @Res() response: PlatformResponse): Promise<void> {
      return answer(request, response, async () => {
        if (readOnly) {
          throw new ForbiddenException(
            'The dashboard is read-only. Register it with readOnly: false.',
          );
        }
        return { confirmed: await runAction(this.manager, await bodyOf(request)) };
      });
    }
  }
  return HoardDashboardController;
}

/**
 * Express ignores a trailing slash. Fastify does not and Nest strips it from routes, so there it
 * takes a wildcard, which on Express would hide the app's own routes below the path.
 */
export function routePage({ prototype }: Type, platform: string): void {
  const paths = platform === 'fastify' ? ['/', '*'] : '/';
  Get(paths)(prototype, 'page', Object.getOwnPropertyDescriptor(prototype, 'page')!);
}

/** Refusals bypass the app's exception filters, so that the page can read their messages. */
async function answer(
  request: DashboardRequest,
  response: PlatformResponse,
  work: () => Promise<object>,
): Promise<void> {
  try {
    checkSameOrigin(request);
    await sendJson(response, 200, await work());
  } catch (error) {
    if (!(error instanceof HttpException)) throw error;
    await sendJson(response, error.getStatus(), { message: error.message });
  }
}
