import { Injectable } from '@nestjs/common';
import { AbstractPool, Pool } from '../../../lib/index.js';

export abstract class PriceTable {
  abstract read(sku: string): Promise<number | null>;
  abstract write(sku: string, cents: number): Promise<void>;
}

@Pool({ ttl: '10m' })
export class Prices extends AbstractPool<number | null> {}

@Injectable()
export class PricesService {
  constructor(
    private readonly table: PriceTable,
    private readonly prices: Prices,
  ) {}

  find(sku: string): Promise<number | null> {
    return this.prices.remember(sku, async ({ setTtl }) => {
      const cents = await this.table.read(sku);
      if (cents === null) setTtl('30s');
      return cents;
    });
  }

  async change(sku: string, cents: number): Promise<void> {
    await this.table.write(sku, cents);
    await this.prices.delete(sku);
  }
}
