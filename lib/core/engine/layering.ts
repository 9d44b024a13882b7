import type { Driver, DriverContext, DriverRecipe, StoredRecord } from '../driver.js';
import type { Reporter } from '../reporter.js';
import type { ValueCodec } from '../values/value-codec.js';
import type { KeySpace } from './key-space.js';

/** What the engine and the layered driver know of each other, beyond the driver contract. */

export const LAYERED = Symbol('layered');

export interface LayeredContext extends DriverContext {
  readonly store: string;
  readonly keys: KeySpace;
  readonly values: ValueCodec;
  readonly reporter: Reporter;
}

/** Its `read` asks the last layer alone, so tokens, leases and locks never come from a copy. */
export interface LayeredDriver extends Driver {
  /** As `read`, and the faster layers keep what it finds. */
  readAndCopy(keys: readonly string[]): Promise<(StoredRecord | undefined)[]>;
  /** Asks the layers between this process and the last one. Never rejects. */
  readCopies(keys: readonly string[]): Promise<(StoredRecord | undefined)[]>;
  /** The faster layers, and the invalidations that they or the bus have yet to take. */
  inspect(): { readonly layers: LayerState[]; readonly queued: number };
}

export interface LayerState {
  readonly driver: string;
  /** False while it is down, or may have missed a message. */
  readonly inUse: boolean;
}

export interface LayeredRecipe extends DriverRecipe {
  readonly [LAYERED]: {
    readonly hasSharedCopies: boolean;
    /** Of the layers in this process, those in between, and the last. */
    readonly names: readonly string[];
  };
}

export function isLayered(recipe: DriverRecipe): recipe is LayeredRecipe {
  return LAYERED in recipe;
}
