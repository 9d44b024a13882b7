const LONGEST_QUOTE = 80;
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Users' text for a message: quoted, on one line, and cut short. */
export function quote(text: string): string {
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return JSON.stringify(short).replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Says what a wrong input was, without printing what is inside an object. */
export function describe(input: unknown): string {
  switch (typeof input) {
    case 'string':
      return quote(input);
    case 'number':
    case 'boolean':
    case 'undefined':
      return String(input);
    case 'object':
      if (input === null) return 'null';
      return Array.isArray(input) ? 'an array' : 'an object';
    default:
      return `a ${typeof input}`;
  }
}

/** The message of anything thrown, on one line and without the credentials of a URL. */
export function messageOf(thrown: unknown): string {
  const { message, code } = Object(thrown) as { message?: unknown; code?: unknown };
  const text = [message, code, thrown].find((part) => typeof part === 'string' && part !== '');
  return ((text as string | undefined) ?? describe(thrown))
    .replace(/(:\/\/)\S*@/g, '$1***@')
    .replace(/\p{Cc}+/gu, ' ');
}
