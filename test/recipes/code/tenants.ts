import { Injectable } from '@nestjs/common';
import { AbstractPool, Cacheable, Pool } from '../../../lib/index.js';

export abstract class Ledger {
  abstract total(tenant: string, year: number): Promise<number>;
}

@Pool({ ttl: '1h' })
export class Reports extends AbstractPool<number> {}

@Injectable()
export class ReportsService {
  constructor(
    private readonly ledger: Ledger,
    private readonly reports: Reports,
  ) {}

  @Cacheable({ pool: Reports, namespace: (tenant) => tenant, key: (_, year) => year })
  total(tenant: string, year: number): Promise<number> {
    return this.ledger.total(tenant, year);
  }

  forgetYear(tenant: string, year: number): Promise<boolean> {
    return this.reports.namespace(tenant).delete(year);
  }

  forgetTenant(tenant: string): Promise<boolean> {
    return this.reports.namespace(tenant).clear();
  }
}
