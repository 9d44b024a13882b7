import { createHash } from 'node:crypto';

/** A record's key, and its bytes in Base64. In a list, since session stores may reorder objects. */
export type Row = readonly [key: string, text: string];

interface Contents {
  readonly owner: string;
  readonly rows: readonly Row[];
}

const OWNER_LENGTH = 16;

export function sizeOfRow([key, text]: Row): number {
  return Buffer.byteLength(JSON.stringify(key)) + text.length + '[,""],'.length;
}

/** The property of one session that holds records, as plain JSON data. */
export class SessionProperty {
  /** The bytes of JSON around the rows. */
  readonly overhead: number;
  /** Ties the rows to the session's id, since a login may copy properties to the new session. */
  private readonly owner: string;
  private known: unknown;

  constructor(
    private readonly session: object,
    private readonly name: string,
  ) {
    const { id, sessionId } = session as { id?: unknown; sessionId?: unknown };
    const ids = JSON.stringify([id, sessionId].filter((each) => typeof each === 'string'));
    this.owner = createHash('sha256').update(ids).digest('base64url').slice(0, OWNER_LENGTH);
    this.overhead = Buffer.byteLength(JSON.stringify({ [name]: { owner: this.owner, rows: [] } }));
  }

  /** True if something else has set or deleted the property since the last `read` or `write`. */
  get hasChanged(): boolean {
    return Reflect.get(this.session, this.name) !== this.known;
  }

  read(): readonly Row[] {
    this.known = Reflect.get(this.session, this.name);
    const { owner, rows } = Object(this.known) as Partial<Contents>;
    return owner === this.owner && Array.isArray(rows) ? rows.filter(isRow) : [];
  }

  /** Replaces the value, which a session store in memory may share between requests. */
  write(rows: readonly Row[]): void {
    if (rows.length > 0) Reflect.set(this.session, this.name, { owner: this.owner, rows });
    else if (this.known !== undefined) Reflect.deleteProperty(this.session, this.name);
    this.known = Reflect.get(this.session, this.name);
  }
}

function isRow(row: unknown): row is Row {
  return Array.isArray(row) && typeof row[0] === 'string' && typeof row[1] === 'string';
}
