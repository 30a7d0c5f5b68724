// A run's curve. Each zoom fetches its stretch afresh, until every sample shows.

import { oneAtATime, reason, route } from './api.js';
import { ChartElement } from './chart.js';
import { channelAxis, faultBands, getCurve, traceLine } from './curves.js';
import { chosen, find, setText } from './dom.js';
import { capital, count, label } from './format.js';

/**
 * @typedef {import('./api.js').Curve} Curve
 * @typedef {import('./drawing.js').Chart} Chart
 */

// Fewer points than this are drawn as dots.
const FEW = 150;

const chart = find('#curve', ChartElement);
const facts = () => find('#run', HTMLElement).dataset;
/** @type {Curve | undefined} */
let curve;
/** @type {number[] | undefined} the stretch shown, in seconds, unless it is the whole */
let stretch;
let whole = [0, 1];
let closest = 1e-6;
let loadedFor = '';

/** @returns {[string, import('./api.js').Mark][]} */
function marks() {
  return Object.entries(JSON.parse(facts().marks ?? 'null') ?? {});
}

/** @param {import('./api.js').Mark} mark */
const height = (mark) => (mark.pressure ?? mark.force) * (curve?.channels[curve.leads]?.factor ?? 1);

/**
 * Adds to a chart of the leading channel the stretch and the peaks that the result used.
 * @param {Chart} drawn
 * @param {(seconds: number) => number} xOf
 * @returns {Chart}
 */
function withUsed(drawn, xOf) {
  const { steady_from: from, steady_to: to } = Object.fromEntries(marks());
  const within = (/** @type {number} */ t) => !stretch || (t >= stretch[0] && t <= stretch[1]);
  /** @type {import('./api.js').Mark[]} */
  const peaks = (JSON.parse(facts().peaks ?? 'null') ?? []).filter((/** @type {{time: number}} */ p) => within(p.time));
  if (peaks.length) drawn.lines.push({ name: 'Used for the result', style: 'rings', x: peaks.map((p) => xOf(p.time)), y: peaks.map(height) });
  if (from && to) {
    const ends = [xOf(from.time), xOf(to.time)];
    drawn.bands = [...drawn.bands ?? [], { name: 'Stretch used', from: Math.min(...ends), to: Math.max(...ends), picked: true }];
    drawn.marks = drawn.marks?.filter((m) => !m.name.startsWith('Steady'));
  }
  return drawn;
}

/**
 * @param {Curve} shown
 * @param {string} name
 * @returns {Chart}
 */
function channelChart(shown, name) {
  const line = traceLine(shown, name);
  const points = name === shown.leads ? marks().map(([mark, m]) => ({ name: label(mark), x: m.time, y: height(m) })) : [];
  const within = points.filter((p) => !stretch || (p.x >= stretch[0] && p.x <= stretch[1]));
  /** @type {Chart} */
  const drawn = {
    title: 'Curve', x: { label: 'Time (s)', range: stretch }, y: channelAxis(shown, name),
    lines: [{ name: label(name), style: (line.x?.length ?? 0) < FEW ? 'both' : undefined, ...line }],
    marks: within, bands: faultBands(shown, name),
    uprights: name === shown.leads ? [] : marks().map(([mark, m]) => ({ name: label(mark), at: m.time })),
  };
  return name === shown.leads ? withUsed(drawn, (t) => t) : drawn;
}

/**
 * @param {Curve} shown
 * @param {import('./api.js').Path} path
 * @returns {Chart}
 */
function pathChart(shown, path) {
  const points = marks().flatMap(([mark, m]) => {
    const i = path.time.findIndex((t) => t >= m.time - 1e-9);
    return i < 0 || (stretch && m.time < stretch[0]) ? [] : [{ name: label(mark), x: path.displacement[i], y: height(m) }];
  });
  return withUsed({
    title: 'Curve', x: channelAxis(shown, 'displacement'), y: channelAxis(shown, shown.leads), marks: points,
    lines: [{ name: label(shown.leads), x: path.displacement, y: path.pressure ?? path.force, style: path.time.length < FEW ? 'both' : undefined }],
  }, (seconds) => path.displacement.at(path.time.findIndex((t) => t >= seconds - 1e-9)) ?? NaN);
}

function show() {
  if (!curve) return;
  const name = chosen('against');
  chart.show({ ...(!name && curve.path ? pathChart(curve, curve.path) : channelChart(curve, name || curve.leads)), empty: 'No samples here' });
  const { samples = 0, time = [] } = curve.channels[name || curve.leads] ?? {};
  setText('#detail', samples > time.length ? `${count(samples)} samples, drawn by their highs and lows.` : `All ${count(samples)} samples here are drawn.`);
  for (const id of ['#earlier', '#later', '#zoom-out', '#whole']) find(id, HTMLButtonElement).disabled = !stretch;
}

const load = oneAtATime(async () => {
  const [{ id }, asked] = [JSON.parse(facts().curve ?? '{}'), stretch];
  try {
    /** @type {Curve} */
    const got = await getCurve(route`/runs/${id}/curve?points=4000&from=${asked?.[0] ?? ''}&to=${asked?.[1] ?? ''}`);
    if (!asked) {
      const traces = Object.values(got.channels);
      whole = [0, Math.max(1e-3, ...traces.map((trace) => trace.time.at(-1) ?? 0))];
      closest = (4 * whole[1]) / Math.max(4, ...traces.map((trace) => trace.samples));
    }
    curve = got;
    if (asked === stretch) show();
  } catch (error) {
    chart.show({ title: 'Curve', x: { label: 'Time' }, y: { label: 'Load' }, lines: [], empty: 'The curve cannot be read' });
    setText('#detail', `${capital(reason(error))}.`);
  }
});

/**
 * @param {number} middle
 * @param {number} width
 */
function look(middle, width) {
  const span = Math.max(width, closest);
  const from = Math.max(whole[0], Math.min(middle - span / 2, whole[1] - span));
  stretch = span < whole[1] - whole[0] ? [from, from + span] : undefined;
  void load();
}

/**
 * Zooms around the cursor or, from the whole run, around the peak.
 * @param {number} factor
 * @param {number} [shift] in widths of the stretch
 */
function move(factor, shift = 0) {
  const [from, to] = stretch ?? whole;
  const at = chart.cursor;
  const cursor = chosen('against') ? at?.x : at && curve?.path?.time[at.index];
  const peak = stretch ? undefined : marks().find(([name]) => name === 'peak')?.[1].time;
  look((factor < 1 ? cursor ?? peak : undefined) ?? (from + to) / 2 + shift * (to - from), (to - from) * factor);
}

chart.addEventListener('pick', (event) => {
  if (!(event instanceof CustomEvent)) return;
  const [lo, hi] = event.detail;
  const path = chosen('against') ? undefined : curve?.path;
  const times = path ? path.time.filter((_, i) => path.displacement[i] >= lo && path.displacement[i] <= hi) : [lo, hi];
  const [from, to] = [times[0], times[times.length - 1]];
  if (times.length) look((from + to) / 2, to - from);
});

/** @type {[string, string[], () => void][]} each button, its keys, and what it does */
const controls = [
  ['#zoom-in', ['+', '='], () => move(1 / 4)], ['#zoom-out', ['-'], () => move(4)], ['#whole', ['0'], () => move(Infinity)],
  ['#earlier', ['PageUp'], () => move(1, -0.5)], ['#later', ['PageDown'], () => move(1, 0.5)],
];
for (const [id, keys, action] of controls) {
  find(id, HTMLButtonElement).addEventListener('click', action);
  chart.addEventListener('keydown', (event) => {
    if (!keys.includes(event.key) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

/** Loads the curve again if the run was amended, or has grown. */
function update() {
  const version = `${facts().curve} ${facts().state} ${facts().marks}`;
  if (version !== loadedFor || facts().state === 'recording') void load();
  loadedFor = version;
}

find('#against', HTMLElement).addEventListener('change', show);
document.addEventListener('refreshed', update);
update();
