import type { ModulesContainer } from '@nestjs/core';
import { ConfigurationError } from '../../core/errors.js';
import { DECLARATION, MANAGER, OPTIONS } from '../tokens.js';
import { type NestProvider, providerFor, tokensNeededBy } from './dependencies.js';

/** Refuses options that wait for the manager that waits for them: Nest would hang in silence. */
export function checkOptionCycles(modules: ModulesContainer): void {
  for (const root of modules.values()) {
    const options = root.providers.get(OPTIONS);
    if (!options) continue;
    // Each provider that the options need, with the names of the app's providers that lead to it.
    const needed = new Map<NestProvider, string[]>([[options, []]]);
    for (const [provider, path] of needed) {
      const { host = root, token } = provider;
      if (token === MANAGER && (host === root || !host.providers.has(OPTIONS))) refuse(path);
      for (const next of tokensNeededBy(provider).map((each) => providerFor(host, each))) {
        if (!next || needed.has(next)) continue;
        const isHoards = next.host?.providers.has(DECLARATION) && next.inject;
        needed.set(next, isHoards ? path : [...path, String(next.name)]);
      }
    }
  }
}

function refuse(path: readonly string[]): never {
  throw new ConfigurationError(
    `The options of HoardModule.forRootAsync need the cache that they configure ` +
      `(${['options', ...path, 'cache'].join(' -> ')}). Take them from a provider that has no ` +
      'cache decorators, and injects no pool or CacheManager.',
  );
}
