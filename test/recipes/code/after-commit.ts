import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { CacheManager } from '../../../lib/index.js';

type Work<T> = (manager: EntityManager, evictLater: (tag: string) => void) => Promise<T>;

@Injectable()
export class Transactions {
  constructor(
    private readonly db: DataSource,
    private readonly hoard: CacheManager,
  ) {}

  async run<T>(work: Work<T>): Promise<T> {
    const tags: string[] = [];
    try {
      return await this.db.transaction((manager) => work(manager, (tag) => tags.push(tag)));
    } finally {
      // Also after an error: a commit whose reply was lost may have gone through.
      await this.hoard.invalidateTags(tags);
    }
  }
}
