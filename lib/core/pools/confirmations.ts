/** Waits for all of the changes, also when one rejects. */
export async function allConfirmed(changes: readonly Promise<boolean>[]): Promise<boolean> {
  if (changes.length === 1) return changes[0];
  await Promise.allSettled(changes);
  return (await Promise.all(changes)).every(Boolean);
}

/** Tells `note` how a change ended. One that rejects is not confirmed. */
export async function whenSettled(
  change: Promise<boolean>,
  note: (confirmed: boolean) => void,
): Promise<boolean> {
  let confirmed = false;
  try {
    return (confirmed = await change);
  } finally {
    note(confirmed);
  }
}
