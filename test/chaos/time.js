/** Milliseconds on a clock that every process of the host shares, and that never goes back. */
export function now() {
  return Number(process.hrtime.bigint()) / 1e6;
}

export function within(milliseconds, what, promise) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`Gave up waiting for ${what}.`)), milliseconds);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}
