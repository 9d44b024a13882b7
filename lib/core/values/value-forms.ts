/** The first byte of a stored value. The last three wrap another form. */
export const PLAIN_JSON = 0;
export const TAGGED_JSON = 1;
export const CUSTOM_BYTES = 2;
export const CUSTOM_TEXT = 3;
export const GZIP = 4;
export const BROTLI = 5;
export const ENCRYPTED = 6;

export function inForm(form: number, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([Buffer.of(form), ...parts]);
}
