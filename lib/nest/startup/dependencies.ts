import type { ForwardReference } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';

export type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;
export type NestProvider = NonNullable<ReturnType<NestModule['providers']['get']>>;

/** The provider that Nest injects for a token in a module. */
export function providerFor(module: NestModule, token: unknown): NestProvider | undefined {
  const key = token as symbol;
  if (module.providers.has(key)) return module.providers.get(key);
  // The loop also visits the re-exported modules that it adds.
  const visible = new Set(module.imports);
  for (const { providers, imports, exports } of visible) {
    if (exports.has(key) && providers.has(key)) return providers.get(key);
    for (const each of imports) if (exports.has(each.metatype)) visible.add(each);
  }
  return undefined;
}

/** The tokens that a provider asks for, read before Nest has resolved any. */
export function tokensNeededBy({ inject, metatype }: NestProvider): unknown[] {
  if (inject) return inject.map((each) => unwrap(Object(each).token ?? each));
  if (typeof metatype !== 'function') return [];
  const read = <T>(key: string): T[] => (Reflect.getMetadata(key, metatype) as T[]) ?? [];
  const parameters = [...read('design:paramtypes')];
  for (const { index, param } of read<{ index: number; param: unknown }>('self:paramtypes')) {
    parameters[index] = param;
  }
  const properties = read<{ type: unknown }>('self:properties_metadata').map(({ type }) => type);
  return [...parameters, ...properties].map(unwrap);
}

function unwrap(token: unknown): unknown {
  return (token as Partial<ForwardReference<() => unknown>> | undefined)?.forwardRef?.() ?? token;
}
