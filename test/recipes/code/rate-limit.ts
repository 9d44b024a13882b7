import { type CanActivate, type ExecutionContext, HttpException, Injectable } from '@nestjs/common';
import { AbstractPool, StoreError } from '../../../lib/index.js';

const LIMIT = 100;

export class RequestCounts extends AbstractPool<number> {}

@Injectable()
export class RateLimitGuard implements CanActivate {
  constructor(private readonly counts: RequestCounts) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const { ip } = context.switchToHttp().getRequest<{ ip: string }>();
    const count = await this.counts.increment(ip, 1, { ttl: '1m' }).catch((error: unknown) => {
      if (error instanceof StoreError) return 0;
      throw error;
    });
    if (count > LIMIT) throw new HttpException('Too many requests', 429);
    return true;
  }
}
