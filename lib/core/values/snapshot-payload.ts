import { type Builders, buildPart } from './builders.js';
import { drawBlueprint } from './draw-blueprint.js';
import type { Payload } from './payload.js';
import { type ClassFinder, restoreSnapshot } from './restore-snapshot.js';
import type { Snapshot } from './snapshot.js';

/** A blueprint costs about two plain copies, so a value that is read once does without. */
const READS_BEFORE_DRAWING = 2;

/** A value in memory, of which each caller gets a copy. */
export class SnapshotPayload implements Payload {
  private blueprint: unknown;
  private reads = 0;

  constructor(
    private snapshot: Snapshot | undefined,
    readonly size: number,
    private readonly parts: { readonly classes: ClassFinder; readonly builders: Builders },
  ) {}

  read(): unknown {
    const { snapshot } = this;
    if (!snapshot) return buildPart(this.blueprint);
    const { classes, builders } = this.parts;
    const value = restoreSnapshot(snapshot, classes);
    if (++this.reads === READS_BEFORE_DRAWING) {
      this.blueprint = drawBlueprint(snapshot, classes, builders);
      this.snapshot = undefined;
    }
    return value;
  }
}
