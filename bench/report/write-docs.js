import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { drawChart } from './draw-chart.js';
import { asMarkdown } from './table.js';
import { caseTable, lossesTable, targetsTable } from './tables.js';

const PAGE = fileURLToPath(new URL('../../docs/benchmarks.md', import.meta.url));
const CHART = new URL('../../docs/benchmarks.svg', import.meta.url);
const [START, END] = ['<!-- results:start -->', '<!-- results:end -->'];

export async function writeDocs(run) {
  if (!run.complete) throw new Error('--write needs a complete run, and the saved one is partial.');
  const page = readFileSync(PAGE, 'utf8');
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`${PAGE} needs ${START} and then ${END}.`);
  const text = [page.slice(0, start) + START, ...sections(run), page.slice(end)].join('\n\n');
  writeFileSync(CHART, drawChart(run.results));
  writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  console.log('\nWrote docs/benchmarks.md and docs/benchmarks.svg.');
}

function sections({ machine, rounds, duration, results }) {
  const setUp = { ...machine, Turns: `${rounds} of ${duration} ms for each contender` };
  const losses = lossesTable(results);
  const ofKind = (...kinds) =>
    results
      .filter(({ kind }) => kinds.includes(kind))
      .flatMap((result) => [`### ${result.title}`, asMarkdown(caseTable(result))]);
  return [
    '![Throughput of Hoard and other caches; the tables below have the figures](benchmarks.svg)',
    asMarkdown({ head: ['Run', ''], rows: Object.entries(setUp) }),
    '### Targets',
    asMarkdown(targetsTable(results)),
    '### Where Hoard is slower',
    losses.rows.length > 0 ? asMarkdown(losses) : 'No peer was faster in any case.',
    ...ofKind('correctness'),
    ...ofKind('speed', 'clear', 'size'),
  ];
}
