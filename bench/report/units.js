export function rounded(number, digits = 3) {
  return number.toLocaleString('en-US', { maximumSignificantDigits: digits });
}

export function time(ms) {
  return ms < 1 ? `${rounded(ms * 1000)} µs` : `${rounded(ms)} ms`;
}

export function times(ratio) {
  return `${ratio >= 0.1 && ratio < 10 ? ratio.toFixed(2) : rounded(ratio, ratio < 1 ? 2 : 3)}×`;
}
