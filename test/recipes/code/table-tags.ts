import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { EntityMetadata, EntitySubscriberInterface, QueryRunner } from 'typeorm';
import { CacheManager } from '../../../lib/index.js';

@Injectable()
export class TableTags implements EntitySubscriberInterface {
  private readonly pending = new WeakMap<QueryRunner, Set<string>>();

  constructor(
    db: DataSource,
    private readonly hoard: CacheManager,
  ) {
    db.subscribers.push(this);
  }

  afterInsert = this.note.bind(this);
  afterUpdate = this.note.bind(this);
  afterRemove = this.note.bind(this);
  afterSoftRemove = this.note.bind(this);
  afterRecover = this.note.bind(this);
  afterTransactionCommit = this.flush.bind(this);
  afterTransactionRollback = this.flush.bind(this);

  private note(event: { queryRunner: QueryRunner; metadata: EntityMetadata }) {
    const tags = this.pending.get(event.queryRunner) ?? new Set<string>();
    this.pending.set(event.queryRunner, tags.add(`table:${event.metadata.tableName}`));
    return this.flush(event);
  }

  private async flush({ queryRunner }: { queryRunner: QueryRunner }) {
    const tags = this.pending.get(queryRunner);
    if (!tags || queryRunner.isTransactionActive) return;
    this.pending.delete(queryRunner);
    await this.hoard.invalidateTags([...tags]);
  }
}
