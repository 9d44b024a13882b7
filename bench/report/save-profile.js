import { mkdirSync, writeFileSync } from 'node:fs';
import { asText } from './table.js';

const FOLDER = new URL('../profiles/', import.meta.url);
const SHOWN = 25;

/** Saves it for a browser's developer tools, and prints the functions with the most self time. */
export function saveProfile(name, profile) {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(new URL(`${name}.cpuprofile`, FOLDER), JSON.stringify(profile));

  const hits = new Map();
  for (const { callFrame, hitCount = 0 } of profile.nodes) {
    const { functionName, url, lineNumber } = callFrame;
    // Idle time is mostly the other contenders' turns.
    if (functionName === '(idle)') continue;
    const file = url.replace(/^.*\/(node_modules|dist\/esm|bench)\//, '');
    const place = `${functionName || '(anonymous)'} ${file && `${file}:${lineNumber + 1}`}`;
    hits.set(place, (hits.get(place) ?? 0) + hitCount);
  }
  const total = [...hits.values()].reduce((sum, count) => sum + count, 0);
  const rows = [...hits]
    .sort(([, a], [, b]) => b - a)
    .slice(0, SHOWN)
    .map(([place, count]) => [`${((count / total) * 100).toFixed(1)}%`, place]);
  const head = ['Self', `bench/profiles/${name}.cpuprofile`];
  console.log(`${asText({ head, rows, figures: [0] })}\n`);
}
