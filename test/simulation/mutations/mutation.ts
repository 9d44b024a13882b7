/** Breaks the engine, and returns a function that mends it. */
export type Mutation = () => () => void;

type Body = (self: any, original: (...args: any[]) => any, ...args: any[]) => unknown;

/** Unlike a spy, it keeps no record of the millions of calls. */
export function replace({ prototype }: { prototype: any }, method: string, body: Body): Mutation {
  return () => {
    const original = prototype[method];
    if (typeof original !== 'function') throw new Error(`There is no method ${method} to break.`);
    prototype[method] = function (...args) {
      return body(this, original.bind(this), ...args);
    };
    return () => void (prototype[method] = original);
  };
}
