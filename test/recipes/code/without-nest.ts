import { createHoard } from '../../../lib/entries/core.js';

export function openRates(fetchRate: (from: string, to: string) => Promise<number>, url?: string) {
  const hoard = createHoard({ store: url, pools: [{ name: 'rates', ttl: '5m' }] });
  const rates = hoard.getPool<number>('rates');
  return {
    rate: rates.memoize('rate', fetchRate, { staleIfError: '1h' }),
    forget: () => rates.clear(),
    close: () => hoard.close(),
  };
}
