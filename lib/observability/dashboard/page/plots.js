import { byId, h, show } from './dom.js';
import { duration, NOTHING, rate } from './format.js';
import { drawPlot, timeAt } from './plot.js';

const perSecond = (figure) => (interval) => (1000 * interval[figure]) / interval.duration;
const latencyPlot = (title, figure) => ({
  title,
  format: duration,
  series: ['p50', 'p95', 'p99'].map((name, index) => ({
    name,
    tone: name,
    valueAt: (interval) => interval[figure]?.[index],
  })),
});

const PLOTS = [
  {
    title: 'Reads per second',
    format: rate,
    stacked: true,
    series: [
      { name: 'hits', tone: 'good', valueAt: perSecond('hits') },
      { name: 'misses', tone: 'warn', valueAt: perSecond('misses') },
    ],
  },
  latencyPlot('Read latency', 'reads'),
  latencyPlot('Write latency', 'writes'),
  latencyPlot('Load latency', 'loads'),
];
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

let frame = { intervals: [], end: 0, span: 1 };
/** The time that the pointer or the arrow keys have picked, in all the plots at once. */
let markedAt;

export function setUpPlots() {
  for (const { title } of PLOTS) {
    const label = `${title}. The arrow keys move through time.`;
    const canvas = h('div', { class: 'canvas' });
    const caption = h('figcaption', {});
    const figure = h(
      'figure',
      { class: 'card', tabindex: 0, 'aria-label': label },
      caption,
      canvas,
    );
    canvas.addEventListener('pointermove', ({ clientX }) => {
      const { left, width } = canvas.getBoundingClientRect();
      mark(timeAt(clientX - left, { ...frame, width }));
    });
    canvas.addEventListener('pointerleave', () => mark(undefined));
    figure.addEventListener('blur', () => mark(undefined));
    figure.addEventListener('keydown', stepThroughTime);
    byId('plots').append(figure);
  }
  new ResizeObserver(() => requestAnimationFrame(drawPlots)).observe(byId('plots'));
}

export function showPlots({ now, timeline: { intervals, span } }) {
  const end = intervals.at(-1)?.at ?? now;
  // A young process fills the width with what it has.
  const minutes = Math.ceil((end - (intervals[0]?.at ?? end)) / 60_000) || 1;
  const shown = Math.min(span, minutes * 60_000);
  frame = { intervals: intervals.filter(({ at }) => at >= end - shown), end, span: shown };
  drawPlots();
}

function mark(at) {
  markedAt = at;
  drawPlots();
}

function markedInterval() {
  if (markedAt === undefined) return undefined;
  const distance = ({ at }) => Math.abs(at - markedAt);
  return frame.intervals.toSorted((a, b) => distance(a) - distance(b))[0];
}

function stepThroughTime(event) {
  const { intervals } = frame;
  if (!(event.key in KEY_STEPS) || event.altKey || intervals.length === 0) return;
  event.preventDefault();
  const index = intervals.indexOf(markedInterval() ?? intervals.at(-1)) + KEY_STEPS[event.key];
  mark(intervals[Math.max(0, Math.min(intervals.length - 1, index))].at);
}

function drawPlots() {
  const marked = markedInterval();
  const described = marked ?? frame.intervals.at(-1);
  PLOTS.forEach((plot, index) => {
    const [caption, canvas] = byId('plots').children[index].children;
    const legend = plot.series.map(({ name, tone, valueAt }) => {
      const value = described && valueAt(described);
      const text = value === undefined ? NOTHING : plot.format(value);
      return h('li', { class: tone }, `${name} `, h('b', {}, text));
    });
    const time = marked && h('time', { class: 'note' }, new Date(marked.at).toLocaleTimeString());
    show(caption, h('h2', {}, plot.title, time), h('ul', { class: 'legend' }, legend));
    if (canvas.clientWidth === 0) return;
    show(canvas, drawPlot(plot, { ...frame, marked, width: canvas.clientWidth }));
  });
}
