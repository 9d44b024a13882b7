import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import { printable } from '../core/checks/describe.js';
import type { RunOutput } from '../script/execute.js';

const COLOURS = { good: 32, bad: 31, faint: 2 };
const REDRAW_INTERVAL = 1000;
const LOG_INTERVAL = 10_000;
const CLEAR_LINE = '\r\u001b[K';

type Write = (text: string, done?: (error: unknown) => void) => unknown;

/** Results go to standard output, as text or as JSON. Errors and progress go to standard error. */
export class Terminal implements RunOutput {
  /** True once the reader has gone, as `head` does. */
  isClosed = false;
  /** What long work has got through so far, for its progress line. */
  count = 0;
  private showsProgress = false;
  private readonly toOutput: Write;
  private readonly toErrors: Write;

  constructor(
    readonly isJson: boolean,
    private readonly io: Pick<NodeJS.Process, 'stdin' | 'stdout' | 'stderr'> = process,
  ) {
    const { stdout, stderr } = io;
    this.toOutput = stdout.write.bind(stdout);
    this.toErrors = stderr.write.bind(stderr);
    stdout.on('error', () => (this.isClosed = true));
    stderr.on('error', () => undefined);
    // What the app's own code prints must not break the JSON. Nest's logger bypasses the console.
    if (isJson) stdout.write = stderr.write.bind(stderr);
  }

  /** The caller has escaped any user's text in it. */
  line(text: string): void {
    if (!this.isJson) this.write(this.toOutput, text);
  }

  json(value: unknown): void {
    if (this.isJson) this.write(this.toOutput, printable(JSON.stringify(value)));
  }

  warn(message: string): void {
    this.write(this.toErrors, `hoard: ${printable(message)}`);
  }

  paint(text: string, meaning: keyof typeof COLOURS): string {
    const hasColour = this.io.stdout.isTTY && this.io.stdout.hasColors();
    return hasColour ? `\u001b[${COLOURS[meaning]}m${text}\u001b[0m` : text;
  }

  async during<T>(label: string, work: Promise<T>): Promise<T> {
    const { isTTY, columns } = this.io.stderr;
    const began = Date.now();
    const show = (): void => {
      const count = this.count > 0 ? `${this.count.toLocaleString('en')} entries, ` : '';
      const figures = `... ${count}${Math.round((Date.now() - began) / 1000)} s`;
      const text = label.slice(0, Math.max(10, (columns || 80) - figures.length - 1)) + figures;
      this.io.stderr.write(isTTY ? CLEAR_LINE + text : `${text}\n`);
      this.showsProgress = isTTY;
    };
    const timer = setInterval(show, isTTY ? REDRAW_INTERVAL : LOG_INTERVAL).unref();
    try {
      return await work;
    } finally {
      clearInterval(timer);
      this.clearProgress();
      this.count = 0;
    }
  }

  /** `undefined` if there is nobody to ask. */
  async confirm(question: string): Promise<boolean | undefined> {
    if (!this.io.stdin.isTTY) return undefined;
    const prompt = createInterface({ input: this.io.stdin, output: this.io.stderr });
    const closed = once(prompt, 'close').then(() => '');
    const answer = await Promise.race([
      prompt.question(`${question} [y/N] `).catch(() => ''),
      closed,
    ]);
    prompt.close();
    return /^y(?:es)?$/i.test(answer.trim());
  }

  /** Resolves when all that was printed has left the process. */
  async flush(): Promise<void> {
    const writes = [this.toOutput, this.toErrors];
    await Promise.all(writes.map((write) => new Promise((resolve) => write('', resolve))));
  }

  private write(to: Write, text: string): void {
    this.clearProgress();
    to(`${text}\n`);
  }

  private clearProgress(): void {
    if (this.showsProgress) this.io.stderr.write(CLEAR_LINE);
    this.showsProgress = false;
  }
}
