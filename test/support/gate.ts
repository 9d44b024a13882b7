/** Holds code at one point until the test lets it go on. */
export class Gate {
  /** How many calls have come to the gate. */
  arrivals = 0;
  open!: () => void;
  private arrive!: () => void;
  /** Resolves when the first call comes to the gate. */
  readonly reached = new Promise<void>((resolve) => (this.arrive = resolve));
  private readonly opened = new Promise<void>((resolve) => (this.open = resolve));

  pass(): Promise<void> {
    this.arrivals++;
    this.arrive();
    return this.opened;
  }

  /** A loader that waits at the gate, and then gives `value`. */
  loader<V>(value: V): () => Promise<V> {
    return () => this.pass().then(() => value);
  }
}
