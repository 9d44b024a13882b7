import { messageOf } from '../../core/checks/describe.js';
import { formatEntries } from '../../core/checks/units.js';
import type { Engine } from '../../core/engine/engine.js';
import { KeySpace, type Slot } from '../../core/engine/key-space.js';
import { ConfigurationError, StoreError } from '../../core/errors.js';
import { allEnded } from '../../core/pools/confirmations.js';
import { DEFAULT_POLICY } from '../../core/pools/entry-options.js';
import { formatAddress } from '../../script/format-command.js';
import type { Places } from '../../script/places.js';
import { UsageError } from '../call.js';
import { entriesOfExport, type ExportedEntry, verifyExport } from '../export-file.js';
import { checkFile } from '../files.js';
import { enginesByPool } from '../live-entries.js';
import { type CliCommand, CommandFailure, type Session } from '../session.js';

const BATCH_ENTRIES = 100;
const BATCH_CHARACTERS = 4_000_000;

export const importEntries: CliCommand = async (args, session) => {
  const { terminal, isDryRun } = session;
  if (args.length !== 1) throw new UsageError('"import" takes the path of one file.');
  const path = checkFile(args[0], 'export');
  const places = await session.places();
  places.engines();
  const { prefix } = await terminal.during('Checking the file', verifyExport(path));
  const job = new Import(new KeySpace(prefix), places, session);
  try {
    await terminal.during('import', job.run(entriesOfExport(path)));
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    const message = `${error.message}\n${job.summary()} It is safe to run it again.`;
    throw new CommandFailure(message, job.counts);
  }
  if (job.firstRefusal)
    throw new CommandFailure(`${job.summary()} ${job.firstRefusal}`, job.counts);
  terminal.line(job.summary());
  terminal.json({ ok: true, dryRun: isDryRun, ...job.counts });
};

class Import {
  readonly counts = { imported: 0, kept: 0, expired: 0, refused: 0 };
  firstRefusal: string | undefined;
  private readonly byPool: Map<string, Engine>;

  /** `source` names the keys as the exporting app did. */
  constructor(
    private readonly source: KeySpace,
    private readonly places: Places,
    private readonly session: Session,
  ) {
    this.byPool = enginesByPool(places.manager);
  }

  async run(entries: AsyncIterable<ExportedEntry>): Promise<void> {
    const batch: ExportedEntry[] = [];
    let characters = 0;
    const send = async (): Promise<void> => {
      const jobs = batch.splice(0).map((entry) => this.take(entry));
      characters = 0;
      await allEnded(jobs);
    };
    for await (const entry of entries) {
      characters += String(entry.value).length;
      if (batch.push(entry) >= BATCH_ENTRIES || characters >= BATCH_CHARACTERS) await send();
    }
    await send();
  }

  summary(): string {
    const { imported, kept, expired, refused } = this.counts;
    const parts = [
      `${this.session.isDryRun ? 'Would import up to' : 'Imported'} ${formatEntries(imported)}`,
      kept > 0 && `kept ${kept} that exist (--overwrite replaces them)`,
      expired > 0 && `skipped ${expired} that have expired`,
      refused > 0 && `could not import ${refused}`,
    ];
    return `${parts.filter(Boolean).join('; ')}.`;
  }

  private async take(entry: ExportedEntry): Promise<void> {
    try {
      const outcome = await this.restore(entry);
      this.counts[outcome]++;
    } catch (error) {
      if (error instanceof StoreError || error instanceof ConfigurationError) throw error;
      this.counts.refused++;
      const address = formatAddress({ ...entry, keys: [entry.key] });
      this.firstRefusal ??= `The first was ${address}: ${messageOf(error)}`;
    }
    this.session.terminal.count++;
  }

  private async restore(entry: ExportedEntry): Promise<'imported' | 'kept' | 'expired'> {
    const { store, writer } = this.engineFor(entry);
    const { tags, owner, value, freshUntil, expiresAt } = entry;
    if ((freshUntil ?? Infinity) <= store.clock.now()) return 'expired';
    const slot = slotIn(store.keys, entry);
    const payload =
      typeof value === 'number'
        ? store.values.pack(slot.key, value)
        : store.values.move(slotIn(this.source, entry).key, slot.key, Buffer.from(value, 'base64'));
    if (this.session.isDryRun) return 'imported';
    const ttl = freshUntil === null ? Infinity : { until: freshUntil };
    const staleIfError = (expiresAt ?? 0) - (freshUntil ?? 0);
    const policy = { ...DEFAULT_POLICY, ttl, tags, owner, staleIfError };
    if (this.session.flags.overwrite)
      return writer.set(slot, payload, policy).then(() => 'imported');
    return (await writer.add(slot, payload, policy)) ? 'imported' : 'kept';
  }

  /** A pool that this configuration does not list goes to the store of the same name, if any. */
  private engineFor({ pool, store }: ExportedEntry): Engine {
    const all = this.places.manager.stores.all();
    const engine = this.byPool.get(pool) ?? all.find((each) => each.store.name === store) ?? all[0];
    if (this.places.canReach(engine)) return engine;
    throw new Error("its pool lives only in the app's memory");
  }
}

function slotIn(keys: KeySpace, { pool, namespaces, key }: ExportedEntry): Slot {
  const whole = pool.split('.').reduce((outer, segment) => keys.pool(outer, segment), keys.root);
  return keys.slot(
    namespaces.reduce((outer, name) => keys.namespace(outer, name), whole),
    key,
  );
}
