import { quote } from '../core/checks/describe.js';
import { ScriptError } from '../core/errors.js';

/** Word processors curl the quotes that are typed into them. */
const CLOSING_QUOTES = new Map([
  ['"', '"'],
  ["'", "'"],
  ['“', '”'],
  ['‘', '’'],
]);
const STARTS_LITERAL = /[([{"]/;
const INVISIBLE = /[\p{Cc}\u200b\u2060]/u;

/** Parts the arguments of a shell. No argument can contain it. */
const NEXT_ARGUMENT = '\0';

export function hasOpenBracket(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[()[\]{}]/g)) {
    depth = '([{'.includes(bracket) ? depth + 1 : Math.max(0, depth - 1);
  }
  return depth > 0;
}

/** Reads the arguments of one command, from a line of a script or from a shell. */
export class Scanner {
  private position = 0;

  private constructor(
    private readonly text: string,
    private readonly isScript: boolean,
  ) {}

  static ofLine(line: string): Scanner {
    return new Scanner(line, true);
  }

  /** The shell has split them already, so spaces and `#` are text. */
  static ofArguments(args: readonly string[]): Scanner {
    return new Scanner(args.join(NEXT_ARGUMENT), false);
  }

  /** Moves to the next argument, and says whether there is one. */
  next(): boolean {
    while (this.isSeparator(this.peek())) this.position++;
    return !this.isEnd(this.peek());
  }

  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  /** A name that ends with its argument, or at one of `stops`. `what` says what is missing if none. */
  name(what: string, stops: string): string {
    let name = '';
    let unquoted = '';
    let mayQuote = true;
    let isLiteral = false;
    for (let next = this.peek(); !this.endsName(next, stops); next = this.peek()) {
      const closing: string | undefined = mayQuote ? CLOSING_QUOTES.get(next) : undefined;
      name += closing ? this.quoted(closing) : this.plain();
      if (!closing) unquoted += next;
      // The quotes in a key such as {"a":"b"} are part of it.
      isLiteral ||= !closing && STARTS_LITERAL.test(next);
      mayQuote = !isLiteral && (closing !== undefined || next === ':');
    }
    if (isLiteral && hasOpenBracket(unquoted)) this.refuseCut(name);
    if (name === '') throw new ScriptError(`Expected ${what}.`);
    return name;
  }

  /** Names with commas between them. */
  list(what: string, firstHint = ''): string[] {
    const names = [this.name(`a ${what}${firstHint}`, ',')];
    while (this.takeComma()) {
      while (/[\s\0]/.test(this.peek())) this.position++;
      names.push(this.name(`a ${what} after the comma`, ','));
    }
    return names;
  }

  /** Half of a key such as find(1,2) is another key, whose drop would succeed and do nothing. */
  private refuseCut(name: string): void {
    const next = this.peek();
    if (next === '' || next === NEXT_ARGUMENT) return;
    const example = this.isScript
      ? `pool:'f(1,2)'`
      : `"pool:'f(1,2)'", since a shell removes the outer quotes`;
    throw new ScriptError(
      `${quote(next)} ends ${quote(name)} inside its brackets. Quote the whole name, as in ${example}.`,
    );
  }

  private takeComma(): boolean {
    const start = this.position;
    if (this.next() && this.take(',')) return true;
    this.position = start;
    return false;
  }

  private plain(): string {
    const character = this.text[this.position++];
    if (!this.isScript || !INVISIBLE.test(character)) return character;
    const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    throw new ScriptError(`There is an invisible character, U+${code}. Remove it, or quote it.`);
  }

  private quoted(closing: string): string {
    const start = this.position + 1;
    const end = this.text.indexOf(closing, start);
    const text = this.text.slice(start, end);
    if (end < 0 || (!this.isScript && text.includes(NEXT_ARGUMENT))) {
      throw new ScriptError(`The quote before ${quote(this.text.slice(start))} is never closed.`);
    }
    this.position = end + 1;
    return text;
  }

  private peek(): string {
    return this.text[this.position] ?? '';
  }

  private endsName(character: string, stops: string): boolean {
    return this.isEnd(character) || this.isSeparator(character) || stops.includes(character);
  }

  private isSeparator(character: string): boolean {
    return this.isScript ? /\s/.test(character) : character === NEXT_ARGUMENT;
  }

  private isEnd(character: string): boolean {
    return character === '' || (this.isScript && character === '#');
  }
}
