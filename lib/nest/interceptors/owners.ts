import type { CacheManager } from '../../core/pools/cache-manager.js';
import type { MethodCall } from './method-call.js';

const remarks = new WeakMap<CacheManager, WeakMap<object, string>>();

/** Tells a class from another of its name, so that neither takes the other's entries. */
export function setApart(manager: CacheManager, type: object, remark: string): void {
  remarks.set(manager, (remarks.get(manager) ?? new WeakMap<object, string>()).set(type, remark));
}

/** The name under which a method claims its entries. */
export function ownerOf(manager: CacheManager, { instance, method }: MethodCall): string {
  const remark = remarks.get(manager)?.get(instance.constructor);
  return remark ? `${method.name} (${remark})` : method.name;
}
