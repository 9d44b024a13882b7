import { RequestMethod } from '@nestjs/common';

/** What Nest's own decorators say about a route. */
export interface NestRoute {
  /** Such as `ProductsController.list`, or `ProductsController.list (v2)`. */
  readonly name: string;
  readonly path: string;
  /** False if it redirects, sends events or answers by itself. */
  readonly returnsItsBody: boolean;
  /** False for a `@Head` route. */
  readonly servesGet: boolean;
  /** True if the handler is given the request, and so can tell its method. */
  readonly seesRequest: boolean;
  /** The value of its `@Header('Vary', …)`. */
  readonly vary: readonly string[];
}

/** A controller's class, or a handler. */
export type Named = { readonly name: string };

/** Nest publishes these names only outside its entry point. They are the same in 11 and 12. */
const ROUTE_ARGUMENTS = '__routeArguments__';
const PASSTHROUGH = '__responsePassthrough__';
const REDIRECT = '__redirect__';
const SSE = '__sse__';
const VERSION = '__version__';
const HEADERS = '__headers__';
/** The keys of a handler's arguments start with their kind: 0 request, 1 response, 2 `next`. */
const TAKES_RESPONSE = /^[12]:/;
const SEES_REQUEST = /^[01]:|__customRouteArgs__/;

export function nestRouteOf(type: Named, handler: Named): NestRoute {
  const method = propertyOf(type, handler);
  const parameters = Object.keys(Reflect.getMetadata(ROUTE_ARGUMENTS, type, method) ?? {});
  const answersByItself =
    parameters.some((key) => TAKES_RESPONSE.test(key)) &&
    !Reflect.getMetadata(PASSTHROUGH, type, method);
  const version: unknown =
    Reflect.getMetadata(VERSION, handler) ?? Reflect.getMetadata(VERSION, type);
  const versions = [version].flat().filter((each) => typeof each === 'string');
  const headers = (Reflect.getMetadata(HEADERS, handler) ?? []) as (Named & { value: unknown })[];
  return {
    name: `${type.name}.${method}${versions.length > 0 ? ` (v${versions.join(',')})` : ''}`,
    path: [type, handler].map((each) => String(Reflect.getMetadata('path', each))).join(' '),
    returnsItsBody:
      !answersByItself && ![REDIRECT, SSE].some((key) => Reflect.getMetadata(key, handler)),
    servesGet: Reflect.getMetadata('method', handler) !== RequestMethod.HEAD,
    seesRequest: parameters.some((key) => SEES_REQUEST.test(key)),
    vary: headers.flatMap(({ name, value }) =>
      name.toLowerCase() === 'vary' && typeof value === 'string' ? [value] : [],
    ),
  };
}

/** Another decorator may have replaced the method with a function of another name. */
function propertyOf(type: Named, handler: Named): string {
  return methodsOf(type).find(([, method]) => method === handler)?.[0] ?? handler.name;
}

/** Those that it inherits too, the nearest first. */
export function methodsOf(type: Named): [string, Named][] {
  const methods: [string, Named][] = [];
  let holder = (type as { prototype?: object }).prototype;
  for (; holder; holder = Object.getPrototypeOf(holder) as object | undefined) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && name !== 'constructor') methods.push([name, value]);
    }
  }
  return methods;
}
