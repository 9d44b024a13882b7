import { crc32 } from 'node:zlib';

/** JavaScript has no reflection for private state, so these read a class's source text. */

const PRIVATE_MEMBER = /\.#([\p{ID_Continue}$]+)/gu;
const STATIC_PRIVATE_MEMBER = /\bstatic\s+(?:(?:async|get|set)\s+)?\*?\s*#([\p{ID_Continue}$]+)/gu;
/** What compilers turn private members into, and the same done by hand with a `WeakMap`. */
const COMPILED_PRIVATE_MEMBER =
  /(?:class_?private\w+|__private(?:Get|Set|Add))\)?\(this\b|\.(?:get\(this\)|set\(this,)/i;

function sourceOf(type: object): string {
  return Function.prototype.toString.call(type);
}

export function isNative(type: unknown): boolean {
  return (
    typeof type === 'function' && /^function [\w ]*\(\) \{\s*\[native code]/.test(sourceOf(type))
  );
}

export function hasPrivateState(type: object): boolean {
  const source = sourceOf(type);
  const statics = new Set(Array.from(source.matchAll(STATIC_PRIVATE_MEMBER), ([, name]) => name));
  const used = Array.from(source.matchAll(PRIVATE_MEMBER), ([, name]) => name);
  return used.some((name) => !statics.has(name)) || COMPILED_PRIVATE_MEMBER.test(source);
}

/** Tells apart two classes of one name that never meet in one process. */
export function fingerprintOf(lineage: readonly object[]): string {
  return crc32(lineage.map(sourceOf).join('\n')).toString(36);
}
