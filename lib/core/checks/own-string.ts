/** V8 keeps a longer piece of a string as a view. */
const LONGEST_OWN = 12;

/** For text that is kept: a piece of a large string would keep all of that string alive. */
export function ownString(text: string): string {
  return text.length > LONGEST_OWN ? [text[0], text.slice(1)].join('') : text;
}
