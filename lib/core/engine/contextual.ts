import type { DriverRecipe } from '../driver.js';

export const CONTEXTUAL = Symbol.for('nestjs-hoard.contextual');

/** Where the entries of one session or one request live. */
export interface StoreContext {
  /** Callers with the same object share an engine, and so its batches and its running loads. */
  readonly holder: object;
  recipe(): DriverRecipe;
}

/**
 * A store that is a different one for each session or request. Its own `open` makes the driver for
 * callers that are in none.
 */
export interface ContextualRecipe extends DriverRecipe {
  readonly [CONTEXTUAL]: () => StoreContext | undefined;
}

export function isContextual(recipe: DriverRecipe): recipe is ContextualRecipe {
  return CONTEXTUAL in recipe;
}
