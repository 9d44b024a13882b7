import { ConfigurationError, HoardError } from '../../core/errors.js';

/** Returns the words that name this use of the decorator in a message. */
export function checkInstanceMethod(
  decorator: string,
  prototype: object,
  property: string | symbol | undefined,
  descriptor: PropertyDescriptor | undefined,
): string {
  const { name } = typeof prototype === 'function' ? prototype : prototype.constructor;
  const owner = `${decorator} on ${name}${property === undefined ? '' : `.${String(property)}`}`;
  if (typeof prototype !== 'function' && typeof descriptor?.value === 'function') return owner;
  throw new ConfigurationError(
    `${owner}: it works only on instance methods; not on a class, a static method, an ` +
      'accessor or a property. To cache a plain function, use pool.memoize.',
  );
}

/** Says in which decorator a mistake is. */
export function naming<T>(owner: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HoardError) || error.message.includes(owner)) throw error;
    const SameType = error.constructor as new (message: string) => HoardError;
    throw new SameType(`${owner}: ${error.message}`);
  }
}
