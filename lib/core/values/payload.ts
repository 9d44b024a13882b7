/** The value inside an entry, in the form that its store keeps. */
export interface Payload {
  /** Roughly the bytes that it takes. */
  readonly size: number;
  /** Set if the store keeps bytes. */
  readonly bytes?: Buffer;
  /** The value, for one caller. Throws if it cannot be restored. */
  read(): unknown;
}

/** A value that is handed out as it is. */
export class SharedPayload implements Payload {
  constructor(
    private readonly value: unknown,
    readonly size: number,
  ) {}

  read(): unknown {
    return this.value;
  }
}
