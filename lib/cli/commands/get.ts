import { inspect } from 'node:util';
import { messageOf, printable } from '../../core/checks/describe.js';
import { formatSpan } from '../../core/checks/units.js';
import type { Slot } from '../../core/engine/key-space.js';
import type { Entry } from '../../core/engine/records.js';
import type { Store } from '../../core/engine/store.js';
import { nameIn } from '../../core/values/class-registry.js';
import type { ClassFinder } from '../../core/values/restore-snapshot.js';
import { formatAddress, formatList } from '../../script/format-command.js';
import { parseAddresses } from '../../script/parse-command.js';
import { Scanner } from '../../script/scanner.js';
import type { Address } from '../../script/script.js';
import { UsageError } from '../call.js';
import { type CliCommand, CommandFailure } from '../session.js';

const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null, customInspect: false };

/** Empty classes with the stored names, so that no class needs to be known and none of its code runs. */
const STAND_INS: ClassFinder = {
  find(label, encoded) {
    const name = nameIn(label);
    const type = { [name]: class {} }[name];
    return {
      type,
      decode: encoded ? (data) => Object.assign(new type(), { encoded: data }) : undefined,
    };
  },
};

export const get: CliCommand = async (args, session) => {
  const { terminal } = session;
  const wanted = addressIn(args);
  const address = (await session.places()).locate(wanted);
  const { reader, store } = address.handle.engine;
  const slot = address.handle.slot(address.keys[0]);
  const name = formatAddress(address);
  const entry = reader.liveIn(await reader.look(slot), Infinity);
  if (!entry) throw new CommandFailure(`There is no entry ${name}.`, { found: false });

  const value = valueOf(entry, slot, store);
  const shown = inspect(value, WHOLE);
  const createdAt = new Date(entry.createdAt).toISOString();
  const expiresAt = entry.freshUntil < Infinity ? new Date(entry.freshUntil).toISOString() : null;
  const left = entry.freshUntil - store.clock.now();
  const when = left > 0 ? `in ${formatSpan(left)}` : 'expired, and kept to be served stale';
  terminal.line(`Key:      ${name}`);
  terminal.line(`Created:  ${createdAt}`);
  terminal.line(`Expires:  ${expiresAt ? `${expiresAt} (${when})` : 'never'}`);
  terminal.line(`Tags:     ${formatList(entry.tags) || 'none'}`);
  terminal.line(`Value:    ${printable(shown)}`);
  const { tags } = entry;
  terminal.json({ ok: true, found: true, createdAt, expiresAt, tags, value: asJson(value), shown });
};

/** `pool:key`, or the pool and then the key just as it is. */
function addressIn(args: readonly string[]): Address {
  const [address, more] = parseAddresses(Scanner.ofArguments(args.slice(0, 1)));
  const keys = [...(address?.keys ?? []), ...args.slice(1)];
  if (address && !more && keys.length === 1) return { ...address, keys };
  throw new UsageError('"get" takes one entry, as pool:key or as the pool and then the key.');
}

function valueOf({ payload }: Entry, slot: Slot, { values }: Store): unknown {
  try {
    return payload.bytes ? values.decode(slot.key, payload.bytes, STAND_INS) : payload.read();
  } catch (error) {
    throw new CommandFailure(`The entry cannot be read: ${messageOf(error)}.`);
  }
}

/** `undefined`, which leaves it out, for a value that JSON cannot show at all. */
function asJson(value: unknown): unknown {
  try {
    const text = JSON.stringify(value, (_, part: unknown) => {
      if (part instanceof Map || part instanceof Set) return [...part];
      return typeof part === 'bigint' ? String(part) : part;
    });
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
