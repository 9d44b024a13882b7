import type { InterceptorKind } from '../interceptors/interceptor-set.js';
import type { MethodOptions } from '../interceptors/method-call.js';

/** One use of a cache decorator. */
export interface DecoratedMethod {
  readonly kind: InterceptorKind;
  readonly prototype: object;
  readonly property: string | symbol;
  readonly options: MethodOptions;
}

const byPrototype = new WeakMap<object, DecoratedMethod[]>();

export function noteDecoratedMethod(method: DecoratedMethod): void {
  byPrototype.set(method.prototype, [...(byPrototype.get(method.prototype) ?? []), method]);
}

/** The decorators that a method of this very prototype has so far. */
export function decoratorsOn(prototype: object, property: string | symbol): DecoratedMethod[] {
  return (byPrototype.get(prototype) ?? []).filter((each) => each.property === property);
}

/** Inherited ones too. */
export function decoratedMethodsOf(instance: object): DecoratedMethod[] {
  const prototype = Object.getPrototypeOf(instance) as object | null;
  return prototype ? [...(byPrototype.get(prototype) ?? []), ...decoratedMethodsOf(prototype)] : [];
}

/** `Users.find`; or `Admins(Users).find` if inherited, which differs from an override's name. */
export function nameOfMethod({ prototype, property }: DecoratedMethod, type: object): string {
  const { name } = type as { name: string };
  const origin = prototype.constructor === type ? '' : `(${prototype.constructor.name})`;
  return `${name}${origin}.${String(property)}`;
}
