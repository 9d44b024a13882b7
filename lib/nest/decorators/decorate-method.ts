import type { InterceptorKind } from '../interceptors/interceptor-set.js';
import type { MethodOptions } from '../interceptors/method-call.js';
import { interceptorsFor, makeBindable } from './binding.js';
import { type DecoratedMethod, decoratorsOn, noteDecoratedMethod } from './decorated-methods.js';
import { checkInstanceMethod, naming } from './decorator-errors.js';
import type { AsyncMethod, CacheDecorator } from './decorator-types.js';
import { type Method, MethodChain } from './method-chain.js';

/** Lets a decorator that finds another's wrapper in place join its chain. */
const chains = new WeakMap<object, MethodChain>();

export function decorateMethod(
  decorator: string,
  kind: InterceptorKind,
  options: MethodOptions,
  check: (options: MethodOptions, owner: string) => void,
): CacheDecorator<object, AsyncMethod> {
  return (prototype, property, descriptor) => {
    const owner = checkInstanceMethod(decorator, prototype, property, descriptor);
    const method = descriptor.value as object;
    naming(owner, () => check(options, owner));
    const decorated: DecoratedMethod = { kind, prototype, property, options: { ...options } };
    const inner = chains.get(method) ?? new MethodChain(method as Method);
    const chain = naming(owner, () => inner.with(decorated));
    naming(owner, () => chain.checkBeneath(decoratorsOn(prototype, property)));
    noteDecoratedMethod(decorated);
    makeBindable(prototype);
    descriptor.value = wrap(method, chain) as AsyncMethod;
  };
}

function wrap(replaced: object, chain: MethodChain): Method {
  const wrapper: Method = function (...args) {
    const interceptors = interceptorsFor(this);
    return interceptors ? chain.run(interceptors, this, args) : chain.method.apply(this, args);
  };
  // Routes, guards and schedules that were declared first are metadata of the replaced function.
  for (const key of Reflect.getOwnMetadataKeys(replaced)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, replaced), wrapper);
  }
  for (const property of ['name', 'length']) {
    Object.defineProperty(wrapper, property, { value: Reflect.get(replaced, property) });
  }
  chains.set(Object.assign(wrapper, replaced), chain);
  return wrapper;
}
