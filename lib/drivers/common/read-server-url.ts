/**
 * Parses a server's URL. `undefined` if it is malformed, or if a `#`, `/` or `?` in the password is
 * not encoded: a part of the password would pass for the host, and reach DNS and messages.
 */
export function readServerUrl(url: string): URL | undefined {
  try {
    const parsed = new URL(url);
    const { username, password, pathname, searchParams } = parsed;
    decodeURIComponent(`${username}:${password}${pathname}`);
    const isCutShort = [pathname, ...searchParams.keys()].some((part) => part.includes('@'));
    return isCutShort || url.includes('#') ? undefined : parsed;
  } catch {
    return undefined;
  }
}
