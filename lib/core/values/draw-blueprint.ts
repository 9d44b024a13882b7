import { type Blueprint, type Builder, type Builders, buildPart, isNested } from './builders.js';
import { type ClassFinder, restoreSnapshot } from './restore-snapshot.js';
import type { Branch, Snapshot, TaggedNode, Tree } from './snapshot.js';

const ARRAY: Builder = {
  build(blueprint) {
    const items = (blueprint[1] as unknown[]).slice();
    for (let index = 0; index < items.length; index++) items[index] = buildPart(items[index]);
    return items;
  },
};
const FLAT_ARRAY: Builder = { build: (blueprint) => (blueprint[1] as unknown[]).slice() };
const DATE: Builder = { build: (blueprint) => new Date(blueprint[1] as number) };
const PRIMITIVES = new Set(['Undefined', 'Number', 'BigInt', 'Symbol']);

/**
 * Turns a snapshot into the part from which `buildPart` makes what `restoreSnapshot` would, only
 * faster. What is rare stays a snapshot: an object that occurs twice, and most built-in types.
 */
export function drawBlueprint(
  snapshot: Snapshot,
  classes: ClassFinder,
  builders: Builders,
): unknown {
  const { blobs, plain } = snapshot;

  const asSnapshot = (tree: Tree): Blueprint => [
    { build: () => restoreSnapshot({ tree, blobs, plain }, classes) },
  ];

  const drawObject = (branch: Branch, label?: string, prototype?: object): Blueprint => {
    const parts = Object.values(branch).map(draw);
    const builder = builders.for(Object.keys(branch), parts, label, prototype);
    return ([builder] as unknown[]).concat(parts) as unknown as Blueprint;
  };

  const drawTagged = (node: TaggedNode): unknown => {
    const { $: type, v: content, c: label, p: properties = {}, x: odd } = node;
    if (PRIMITIVES.has(type)) return buildPart(asSnapshot(node));
    if (type === 'Date' && typeof content === 'number' && Object.keys(node).length === 2) {
      return [DATE, content];
    }
    const definition = type === 'Object' && label && !odd && classes.find(label, false);
    if (!definition || definition.decode) return asSnapshot(node);
    const prototype = definition.type.prototype as object;
    // Assigning to such a property could run a setter.
    if (Object.keys(properties).some((key) => key in prototype)) return asSnapshot(node);
    return drawObject(properties, label, prototype);
  };

  const draw = (tree: Tree): unknown => {
    if (typeof tree !== 'object' || tree === null) return tree;
    if (Array.isArray(tree)) {
      if (!plain && tree.some((item) => isTagged(item, 'Hole'))) return asSnapshot(tree);
      const parts = tree.map(draw);
      return [parts.some(isNested) ? ARRAY : FLAT_ARRAY, parts];
    }
    if (tree.$ !== undefined) return drawTagged(tree as TaggedNode);
    return Object.hasOwn(tree, '__proto__') ? asSnapshot(tree) : drawObject(tree as Branch);
  };

  return !plain && hasRepeats(snapshot.tree) ? asSnapshot(snapshot.tree) : draw(snapshot.tree);
}

function isTagged(tree: Tree, type: string): boolean {
  return (tree as TaggedNode | null)?.$ === type;
}

function hasRepeats(tree: Tree): boolean {
  if (typeof tree !== 'object' || tree === null) return false;
  return isTagged(tree, 'Ref') || (Object.values(tree) as Tree[]).some(hasRepeats);
}
