import { ConfigurationError } from '../../core/errors.js';

/** What the option `when` of `owner` gave. A promise would count as a yes, whatever it holds. */
export function checkVerdict(verdict: unknown, owner: string): boolean {
  if (typeof (verdict as PromiseLike<unknown> | undefined)?.then !== 'function') return !!verdict;
  // Nothing awaits it, so its failure would end the process.
  Promise.resolve(verdict).catch(() => undefined);
  throw new ConfigurationError(`Option "when" of ${owner} must answer at once, not be async.`);
}
