/** Runs `task` for 0 to `count` - 1, with `callers` at a time. */
export async function forEachId(count, callers, task) {
  let next = 0;
  const caller = async () => {
    while (next < count) await task(next++);
  };
  await Promise.all(Array.from({ length: callers }, caller));
}
