import { median } from '../statistics.js';
import { withoutMarkup } from './table.js';
import { caveat } from './tables.js';
import { rounded } from './units.js';

const CHARTED = [
  ['memory-hit', 'reference-hit'],
  ['redis-hit-1', 'redis-hit-64'],
  ['redis-tags', 'redis-large'],
  ['redis-miss', 'redis-set'],
];
const LEGEND = { hoard: 'Hoard', peer: 'Peer', limit: 'Bare client or map' };
const [MARGIN, PANEL, LABEL, BAR, ROW] = [20, 470, 240, 140, 22];

// It paints its own background, so it reads even where the page's theme is not the system's.
const STYLE = `
text { font: 12px system-ui, sans-serif; fill: #1f2328 }
.title { font-size: 14px; font-weight: 600 }
.page { fill: #fff; stroke: #d1d9e0 }
.hoard { fill: #0969da } .peer { fill: #c9822b } .limit { fill: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 }
  .page { fill: #0d1117; stroke: #3d444d }
  .hoard { fill: #4493f8 } .peer { fill: #b9802f } .limit { fill: #6e7681 }
}`;

export function drawChart(results) {
  const width = 2 * (PANEL + MARGIN);
  const heading = 'Calls a second: longer is better, and each panel has its own scale';
  const parts = [text(MARGIN, 30, heading), ...legend(width - 330)];
  let top = 66;
  for (const ids of CHARTED) {
    const pair = ids.map((id) => results.find((result) => result.id === id));
    parts.push(...pair.flatMap((result, column) => panel(result, MARGIN + column * PANEL, top)));
    top += ROW * Math.max(...pair.map(({ rows }) => rows.length)) + 44;
  }
  const height = top - 24;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img">`,
    '<title>Throughput of Hoard and other caches</title>',
    `<style>${STYLE}\n</style>`,
    `<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${height - 1}" rx="6"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}

function legend(left) {
  return Object.entries(LEGEND).flatMap(([role, name], index) => [
    bar(role, left + index * 80, 19, 14),
    text(left + index * 80 + 20, 30, name),
  ]);
}

function panel({ title, rows }, left, top) {
  const bars = rows
    .map((row) => ({ ...row, speed: median(row.samples) }))
    .sort((a, b) => b.speed - a.speed);
  return [
    text(left, top, title, ' class="title"'),
    ...bars.flatMap((row, index) => {
      const y = top + ROW * (index + 1);
      const length = Math.max(1, Math.round((BAR * row.speed) / bars[0].speed));
      return [
        text(left + LABEL - 8, y, row.label + caveat(row), ' text-anchor="end"'),
        bar(row.role, left + LABEL, y - 11, length),
        text(left + LABEL + length + 6, y, rounded(row.speed)),
      ];
    }),
  ];
}

function bar(role, x, y, width) {
  return `<rect class="${role}" x="${x}" y="${y}" width="${width}" height="14" rx="2"/>`;
}

function text(x, y, content, attributes = '') {
  const escaped = withoutMarkup(content).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}"${attributes}>${escaped}</text>`;
}
