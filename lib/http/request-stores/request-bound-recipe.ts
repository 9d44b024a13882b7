import { quote } from '../../core/checks/describe.js';
import type { Driver, DriverContext, DriverRecipe } from '../../core/driver.js';
import { CONTEXTUAL, type ContextualRecipe } from '../../core/engine/contextual.js';
import type { StoreContext } from '../../core/engine/contextual.js';
import type { LayeredContext } from '../../core/engine/layering.js';
import { UnsupportedOperationError } from '../../core/errors.js';
import { currentRequest, type RequestContext } from './request-context.js';

const NO_REQUEST =
  'this call is not part of an HTTP request. Make it from a guard, an interceptor or a handler of ' +
  'an app that imports HoardModule, or give the pool another store.';
const REQUEST_OVER =
  "this call's request has already been answered. Await it before responding, or give the pool " +
  'another store.';

/** A store that `locate` finds for each request; or else it says why there is none. */
export function requestBoundRecipe(
  name: 'request' | 'session',
  locate: (request: RequestContext) => StoreContext | string,
): ContextualRecipe {
  const refusals = new Map<string, StoreContext>();
  const refusing = (reason: string): DriverRecipe => ({
    name,
    keeps: 'copies',
    reach: 'process',
    open: (context) => refusingDriver(name, reason, context),
  });
  const refusal = (reason: string): StoreContext => {
    const context = refusals.get(reason) ?? { holder: {}, recipe: () => refusing(reason) };
    refusals.set(reason, context);
    return context;
  };
  return {
    ...refusing(NO_REQUEST),
    [CONTEXTUAL]: () => {
      const request = currentRequest();
      if (!request) return undefined;
      const found = request.isOver ? REQUEST_OVER : locate(request);
      return typeof found === 'string' ? refusal(found) : found;
    },
  };
}

/** Refuses reads and writes. Invalidating and pruning go to every store, and find nothing here. */
function refusingDriver(name: string, reason: string, context: DriverContext): Driver {
  const { store } = context as LayeredContext;
  const refuse = (): Promise<never> =>
    Promise.reject(
      new UnsupportedOperationError(
        `Store ${quote(store)} keeps entries in the current ${name}, but ${reason}`,
      ),
    );
  return {
    removesAtomically: true,
    read: refuse,
    write: refuse,
    swap: refuse,
    remove: async () => undefined,
    close: async () => undefined,
    // Only `keys()` asks for the entries of exactly one place.
    async *list(prefix) {
      yield prefix.endsWith(':=') ? await refuse() : [];
    },
  };
}
