export type Tree = null | boolean | number | string | Tree[] | Branch | TaggedNode;

export interface Branch {
  [key: string]: Tree;
}

/** Stands for what JSON cannot say. An object of the user's with a `$` key is tagged as well. */
export interface TaggedNode {
  /** The built-in type, or `Encoded` for a class with its own `encode`. */
  $: string;
  /** The type's own content. */
  v?: Tree;
  /** The class, unless it is the built-in type itself. */
  c?: string;
  /** Ordinary properties. */
  p?: Branch;
  /** The other properties. */
  x?: OddProperty[];
}

export type OddProperty = [name: string, isSymbol: boolean, enumerable: boolean, value: Tree];

/**
 * A private, unchanging picture of a value. Memory stores keep it as it is and other stores as
 * JSON, so the same values are refused and restored on every driver.
 */
export interface Snapshot {
  readonly tree: Tree;
  /** Binary content, which tagged nodes refer to by index. */
  readonly blobs: readonly Buffer[];
  /** True if the tree has no tagged node, so that it equals the value. */
  readonly plain: boolean;
}

export const MAX_NESTING = 256;
