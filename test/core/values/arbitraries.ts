import fc from 'fast-check';

export class Point {
  constructor(public content: unknown) {}
}
export class Pixel extends Point {}

const text = fc.oneof(
  fc.constantFrom('$', 'v', 'c', '__proto__', 'toJSON', 'Hole', 'Ref', '0', '10', 'a,b', '"', ''),
  fc.constantFrom('\ud800', '\udc00', '\ufffd', '\0', 'null', '1', '2030-01-01T00:00:00.000Z'),
  fc.string({ unit: 'binary', maxLength: 4 }),
);
const bytes = fc.uint8Array({ maxLength: 4 });

export const anyValue = fc.letrec<{ value: unknown }>((tie) => {
  const items = fc.array(tie('value'), { maxLength: 3 });
  const pairs = <K>(key: fc.Arbitrary<K>) =>
    fc.array(fc.tuple(key, tie('value')), { maxLength: 3 });
  return {
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        text,
        fc.constantFrom(undefined, null, true, false, 0, -0, 1, 1n, NaN, -Infinity),
        fc.double(),
        fc.bigInt(),
        fc.date({ noInvalidDate: true }),
        bytes,
        bytes.map((content) => Buffer.from(content)),
      ),
      items,
      fc.sparseArray(tie('value'), { maxLength: 4 }),
      items.map((list) => new Set(list)),
      pairs(tie('value')).map((list) => new Map(list)),
      pairs(text).map((list) => Object.fromEntries(list)),
      tie('value').map((content) => new Point(content)),
      tie('value').map((content) => new Pixel(content)),
    ),
  };
}).value;

/** Containers of every kind that point to each other at random. */
export const anyGraph = fc
  .array(fc.tuple(fc.nat(4), fc.array(fc.tuple(text, fc.nat()), { maxLength: 4 })), {
    minLength: 1,
    maxLength: 8,
  })
  .map((plans) => {
    const nodes = plans.map(([kind]) => [{}, [], new Map(), new Set(), new Pixel(/x/)][kind]);
    nodes.forEach((node, index) => {
      for (const [name, target] of plans[index][1]) {
        const value = nodes[target % nodes.length];
        if (Array.isArray(node)) node.push(new Date(0), value);
        else if (node instanceof Map) node.set(value, nodes[0]);
        else if (node instanceof Set) node.add(value);
        else Object.defineProperty(node, name, { value, enumerable: true, configurable: true });
      }
    });
    return nodes;
  });
