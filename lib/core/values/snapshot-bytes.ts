import type { Snapshot, Tree } from './snapshot.js';
import { PLAIN_JSON, TAGGED_JSON } from './value-forms.js';

const LENGTH_SIZE = 4;

/** Plain: the JSON. Tagged: the JSON and then each blob, each after its length. */
export function snapshotToBytes({ tree, blobs, plain }: Snapshot): Buffer {
  const json = JSON.stringify(tree);
  if (plain) return Buffer.from(String.fromCharCode(PLAIN_JSON) + json);
  const parts = [Buffer.from(json), ...blobs].flatMap((part) => {
    const length = Buffer.allocUnsafe(LENGTH_SIZE);
    length.writeUInt32BE(part.length);
    return [length, part];
  });
  return Buffer.concat([Buffer.of(TAGGED_JSON), ...parts]);
}

/** The snapshot's blobs point into `bytes`. */
export function snapshotFromBytes(bytes: Buffer): Snapshot {
  if (bytes[0] === PLAIN_JSON) {
    return { tree: JSON.parse(bytes.toString('utf8', 1)) as Tree, blobs: [], plain: true };
  }
  if (bytes[0] !== TAGGED_JSON) throw new Error('it is in a form that this release does not know');
  const parts: Buffer[] = [];
  for (let offset = 1; offset < bytes.length;) {
    const start = offset + LENGTH_SIZE;
    offset = start + bytes.readUInt32BE(offset);
    if (offset > bytes.length) throw new Error('it is cut short');
    parts.push(bytes.subarray(start, offset));
  }
  return { tree: JSON.parse(parts[0].toString()) as Tree, blobs: parts.slice(1), plain: false };
}
