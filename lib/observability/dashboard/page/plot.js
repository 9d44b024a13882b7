import { h } from './dom.js';

const HEIGHT = 150;
const MARGIN = { left: 52, right: 4, top: 8, bottom: 22 };

/**
 * Draws `series` over the `span` milliseconds before `end`. A series has a `tone` and a `valueAt`
 * an interval, which is `undefined` for a gap. `stacked` piles them up as areas; otherwise they
 * are lines on a logarithmic scale, since a p99 can be a thousand times the median.
 */
export function drawPlot({ series, stacked, format }, { intervals, end, span, marked, width }) {
  const levels = intervals.map((interval) => {
    let below = 0;
    return series.map(({ valueAt }) =>
      stacked ? (below += valueAt(interval)) : valueAt(interval),
    );
  });
  const { ticks, shareOf } = (stacked ? linearScale : logScale)(
    levels.flat().filter((level) => level > 0),
  );
  const right = width - MARGIN.right;
  const floor = HEIGHT - MARGIN.bottom;
  const x = (at) => right - ((end - at) / span) * (right - MARGIN.left);
  const y = (value) => floor - shareOf(value) * (floor - MARGIN.top);
  const pointsOf = (index) =>
    intervals.map(({ at }, row) => {
      const level = index < 0 ? 0 : levels[row][index];
      return level === undefined ? undefined : `${x(at).toFixed(1)},${y(level).toFixed(1)}`;
    });
  const shapes = series.map(({ tone }, index) => [
    stacked &&
      intervals.length > 0 &&
      h('path', {
        class: `area ${tone}`,
        d: `M${[...pointsOf(index), ...pointsOf(index - 1).reverse()].join('L')}Z`,
      }),
    h('path', { class: `line ${tone}`, d: lineThrough(pointsOf(index)) }),
  ]);
  return h(
    'svg',
    { width, height: HEIGHT, 'aria-hidden': true },
    ticks.map((value) => [
      h('line', { class: 'grid', x1: MARGIN.left, x2: right, y1: y(value), y2: y(value) }),
      h('text', { x: MARGIN.left - 8, y: y(value) + 4, 'text-anchor': 'end' }, format(value)),
    ]),
    h('text', { x: MARGIN.left, y: HEIGHT - 4 }, `${span / 60_000} min ago`),
    h('text', { x: right, y: HEIGHT - 4, 'text-anchor': 'end' }, 'now'),
    shapes.reverse(),
    marked &&
      h('line', { class: 'mark', x1: x(marked.at), x2: x(marked.at), y1: MARGIN.top, y2: floor }),
  );
}

/** The time that lies `offset` pixels from the left of a plot. */
export function timeAt(offset, { end, span, width }) {
  return end - (span * (width - MARGIN.right - offset)) / (width - MARGIN.right - MARGIN.left);
}

/** Each stretch starts with a step of no length, so that a lone point shows as a dot. */
function lineThrough(points) {
  return points
    .map((point, index) => point && (points[index - 1] ? `L${point}` : `M${point}h0`))
    .join('');
}

function linearScale(values) {
  const top = roundUp(Math.max(0, ...values));
  return { ticks: [0, top / 2, top], shareOf: (value) => value / top };
}

function logScale(values) {
  const powers = (values.length > 0 ? values : [1, 100]).map(Math.log10);
  const low = Math.floor(Math.min(...powers));
  const decades = Math.ceil(Math.max(...powers)) - low || 1;
  const stride = Math.ceil(decades / 5);
  const steps = Math.ceil(decades / stride);
  return {
    ticks: Array.from({ length: steps + 1 }, (_, step) => 10 ** (low + step * stride)),
    shareOf: (value) => Math.max(0, Math.log10(value) - low) / (steps * stride),
  };
}

function roundUp(value) {
  if (value === 0) return 1;
  const magnitude = 10 ** Math.floor(Math.log10(value));
  return magnitude * ([1, 2, 3, 4, 6, 8].find((step) => step * magnitude >= value) ?? 10);
}
