const LONGEST_QUOTE = 80;
const UNPRINTABLE = /(?!\n)[\p{Cc}\p{Surrogate}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text for a message: quoted, on one line, cut short, and without a URL's credentials. */
export function quote(given: string): string {
  const text = withoutCredentials(given);
  const short = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return printable(JSON.stringify(short));
}

/** Escapes what could move a terminal's cursor or reorder its text, but not line feeds. */
export function printable(text: string): string {
  return text.replace(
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
      if (Array.isArray(input)) return 'an array';
      return isRecord(input) ? 'an object' : `an object of type ${quote(typeOf(input))}`;
    default:
      return `a ${typeof input}`;
  }
}

/** The message of anything thrown, on one line and without the credentials of a URL. */
export function messageOf(thrown: unknown): string {
  const { message, code } = Object(thrown) as { message?: unknown; code?: unknown };
  const text = [message, code, thrown].find((part) => typeof part === 'string' && part !== '');
  return withoutCredentials((text as string | undefined) ?? describe(thrown)).replace(
    /\p{Cc}+/gu,
    ' ',
  );
}

/** An object that is no more than its properties: not a `Promise`, `Map`, `Date` or the like. */
export function isRecord(input: unknown): input is object {
  const type = Object.prototype.toString.call(input);
  return type === '[object Object]' || type === '[object Module]';
}

function typeOf(input: unknown): string {
  return Object.prototype.toString.call(input).slice('[object '.length, -1);
}

/** A password may hold any character, so all up to the last `@` goes. */
function withoutCredentials(text: string): string {
  const start = text.indexOf('://');
  if (start < 0) return text;
  const end = text.lastIndexOf('@');
  const masked = end > start ? `${text.slice(0, start)}://***${text.slice(end)}` : text;
  return masked.replace(/(?<=[?&]password=)[^&\s]+/gi, '***');
}
