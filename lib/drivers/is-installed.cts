/** CommonJS in both builds, since `require.resolve` is the one way to ask that works in both. */
export function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}
