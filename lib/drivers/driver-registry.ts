import { quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { invalidOption } from '../core/checks/options.js';
import type { DriverRecipe } from '../core/driver.js';
import { ConfigurationError } from '../core/errors.js';
import { memoryDriver } from './memory/memory-driver.js';
import { redisDriver } from './redis/redis-driver.js';

const factories = new Map<string, (url: string) => DriverRecipe>([
  ['memory', () => memoryDriver()],
  ['redis', redisDriver],
  ['rediss', redisDriver],
]);

/** The driver for a `store` option. Messages name only the scheme, since a URL can hold a password. */
export function resolveStore(spec: DriverRecipe | string | undefined): DriverRecipe {
  if (typeof spec !== 'string' && spec !== undefined) {
    if (typeof spec?.open === 'function') return spec;
    throw invalidOption(
      'store',
      'a URL, or what a driver factory such as memoryDriver() returns',
      spec,
    );
  }
  const url = spec?.trim() || 'memory:';
  const scheme = /^[a-z][a-z\d+.-]*(?=:|$)/i.exec(url)?.[0].toLowerCase();
  const factory = scheme && url.includes(':') && factories.get(scheme);
  if (factory) return factory(url.replace(/^[^:]+/, scheme));
  const schemes = Array.from(factories.keys(), (known) => `${known}:`);
  throw new ConfigurationError(
    scheme
      ? `Unknown store URL scheme ${quote(scheme)}. ${suggest(scheme, schemes)}`
      : `A store URL must start with a scheme: ${schemes.join(' ')}`,
  );
}
