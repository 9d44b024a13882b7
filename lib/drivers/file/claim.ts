import { randomUUID } from 'node:crypto';
import { chmod, mkdir, open, readdir, rename, rmdir, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { sleep, systemClock } from '../../core/clock.js';
import { codeOf, makeFolder } from '../common/make-folder.js';
import { nothing, type TimeCheck } from './lanes.js';
import { type Layout, unlessMissing } from './layout.js';

const CLAIM = /^[0-9a-f]{64}\.(\d{15})\.[0-9a-f-]{36}\.(?:put|del)$/;
const REMOVED = 'removed';
/** A claim of this age is taken for a dead process's, whichever key it is for. */
const DEBRIS_AGE = 60_000;
const MOST_TRIES_WITHOUT_FOLDER = 20;

export interface Change {
  readonly hash: string;
  /** The new file; `undefined` removes the old one. */
  readonly content: Buffer | undefined;
  /** Asked at a moment after which no other change to the key can come before this one. */
  readonly condition?: () => Promise<boolean>;
  /** The milliseconds for which an older change to the key may hold this one up. */
  readonly patience: number;
  readonly checkTime: TimeCheck;
}

/**
 * Changes one record atomically among processes, and says whether the condition held.
 *
 * 1. Put a claim with a unique name in `pending/`: the new file, or an empty folder for a removal.
 * 2. List `pending/`, and see every other claim on the key gone, by waiting or by deleting it.
 * 3. Test the condition.
 * 4. Rename the claim over the record, or the record into the claim.
 *
 * Of two changes that overlap, the later to claim finds the other in step 2. And step 4 needs the
 * claim, so it fails for one that was deleted, however long its process was paused; that change
 * starts again. Time decides only who goes first, never whether the outcome is right.
 */
export async function applyChange(layout: Layout, change: Change): Promise<boolean> {
  const { hash, content, condition, checkTime } = change;
  // Kept through all attempts, so that a change becomes the oldest and cannot starve.
  const since = String(Date.now()).padStart(15, '0');
  for (let attempt = 1; ; attempt++) {
    checkTime();
    const name = `${hash}.${since}.${randomUUID()}.${content ? 'put' : 'del'}`;
    const claim = join(layout.pending, name);
    try {
      await (content ? writeClaim(layout, claim, content) : makeClaim(layout, claim));
      await clearRivals(layout, name, change, change.patience * attempt);
      if (condition && !(await condition())) {
        await revoke(claim);
        return false;
      }
      checkTime();
      const file = layout.fileOf(hash);
      await (content ? putInPlace(layout, claim, file) : takeAway(claim, file));
      return true;
    } catch (error) {
      await revoke(claim).catch(nothing);
      if (codeOf(error) !== 'ENOENT') throw error;
      await makeFolder(layout.pending, layout.directoryMode).catch((failure: unknown) => {
        // The folder may be being deleted just now, or be a link that leads nowhere.
        if (codeOf(failure) !== 'ENOENT' || attempt >= MOST_TRIES_WITHOUT_FOLDER) throw failure;
      });
    }
  }
}

async function writeClaim({ fileMode }: Layout, claim: string, content: Buffer): Promise<void> {
  const handle = await open(claim, 'wx', fileMode);
  try {
    await handle.chmod(fileMode);
    await handle.writeFile(content);
  } finally {
    await handle.close();
  }
}

async function makeClaim({ directoryMode }: Layout, claim: string): Promise<void> {
  await mkdir(claim, directoryMode);
  await chmod(claim, directoryMode);
}

/** Younger claims give way at once. Older ones get some time, since their owners may be alive. */
async function clearRivals(
  layout: Layout,
  own: string,
  { hash, checkTime }: Change,
  patience: number,
): Promise<void> {
  const waitUntil = performance.now() + patience;
  for (;;) {
    const names = await readdir(layout.pending);
    const rivals = names.filter(
      (name) => name !== own && name.startsWith(hash) && CLAIM.test(name),
    );
    const mustWait = performance.now() < waitUntil && rivals.some((name) => name < own);
    if (!mustWait) {
      // A change that has lost its claim must not cost others theirs.
      if (!names.includes(own)) throw Object.assign(new Error('Overtaken.'), { code: 'ENOENT' });
      for (const name of rivals) await revoke(join(layout.pending, name));
      for (const name of names.filter((other) => other !== own && isDebris(other))) {
        await revoke(join(layout.pending, name)).catch(nothing);
      }
      return;
    }
    checkTime();
    await sleep(systemClock, 1);
  }
}

function isDebris(name: string): boolean {
  return Date.now() - Number(CLAIM.exec(name)?.[1]) > DEBRIS_AGE;
}

async function putInPlace(layout: Layout, claim: string, file: string): Promise<void> {
  try {
    await rename(claim, file);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    await makeFolder(dirname(file), layout.directoryMode);
    await rename(claim, file);
  }
}

async function takeAway(claim: string, file: string): Promise<void> {
  try {
    await rename(file, join(claim, REMOVED));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    // Either there was no record, or the claim is lost and this fails too.
    return rmdir(claim);
  }
  await revoke(claim).catch(nothing);
}

/** Afterwards the claim's change has either happened or never will. */
async function revoke(claim: string): Promise<void> {
  if (claim.endsWith('.put')) return unlessMissing(unlink(claim));
  await unlessMissing(unlink(join(claim, REMOVED)));
  try {
    await unlessMissing(rmdir(claim));
  } catch (error) {
    if (codeOf(error) !== 'ENOTEMPTY') throw error;
    await unlessMissing(unlink(join(claim, REMOVED)));
    await unlessMissing(rmdir(claim));
  }
}
