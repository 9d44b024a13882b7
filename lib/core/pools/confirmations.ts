/** As `Promise.all`, but it waits for the others also when one rejects. */
export async function allEnded<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

export async function allConfirmed(changes: readonly Promise<boolean>[]): Promise<boolean> {
  if (changes.length === 1) return changes[0];
  return (await allEnded(changes)).every(Boolean);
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
