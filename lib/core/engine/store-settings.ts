import type { Clock } from '../clock.js';
import type { Figures } from '../figures/figures.js';
import type { Tracers } from '../operations.js';
import type { Reporter } from '../reporter.js';
import type { ValueSettings } from '../values/value-settings.js';
import type { KeySpace } from './key-space.js';

/** What all the stores of one manager have in common. */
export interface StoreSettings extends ValueSettings {
  readonly keys: KeySpace;
  readonly clock: Clock;
  readonly reporter: Reporter;
  readonly figures: Figures;
  readonly tracers: Tracers;
  readonly storeTimeout: number;
  readonly onStoreError: 'bypass' | 'throw';
}
