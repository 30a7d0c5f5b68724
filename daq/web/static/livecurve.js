// The curve of the run that is being recorded, over the series' earlier ones.

import { oneAtATime, route } from './api.js';
import { faultBands, getCurve, leadingAxes, leadingLine, listedCurves } from './curves.js';
import { chosen } from './dom.js';

/**
 * @typedef {import('./api.js').Curve} Curve
 * @typedef {import('./drawing.js').Line} Line
 */

// Past so many points the whole run is fetched afresh, thinned, so a page can stay open for weeks.
const MOST_POINTS = 12000;

/**
 * Adds the points of some columns that are later than those it has.
 * @template {{time: number[]}} T
 * @param {T} into
 * @param {T} more
 * @param {(keyof T)[]} columns
 */
function extend(into, more, columns) {
  const last = into.time.at(-1) ?? -Infinity;
  const first = more.time.findIndex((t) => t > last);
  if (first < 0) return;
  for (const column of columns) /** @type {number[]} */ (into[column]).push(.../** @type {number[]} */ (more[column]).slice(first));
}

/**
 * Fetches what a run has gained, or all of it.
 * @param {string} id
 * @param {Curve | undefined} curve
 * @returns {Promise<Curve>}
 */
async function grow(id, curve) {
  const traces = Object.values(curve?.channels ?? {});
  const ends = traces.filter((trace) => !trace.held).flatMap((trace) => trace.time.slice(-1));
  if (!curve || !ends.length || traces.some((trace) => trace.time.length > MOST_POINTS)) return getCurve(route`/runs/${id}/curve?points=2000`);
  // A channel that has fallen silent must not hold the others back for long.
  const from = Math.max(Math.min(...ends), Math.max(...ends) - 5);
  /** @type {Curve} */
  const more = await getCurve(route`/runs/${id}/curve?points=200&from=${from}`);
  for (const [name, trace] of Object.entries(curve.channels)) extend(trace, more.channels[name], ['time', 'value']);
  if (curve.path && more.path?.pressure) curve.path.pressure ??= [];
  if (curve.path && more.path) extend(curve.path, more.path, ['time', 'displacement', curve.leads === 'pressure' ? 'pressure' : 'force']);
  return { ...curve, faults: more.faults };
}

/**
 * Draws on a chart, and returns what to call with each status of its rig.
 * @param {import('./chart.js').ChartElement} chart
 * @returns {(rig: import('./api.js').Rig | undefined) => void}
 */
export function liveCurve(chart) {
  /** @type {import('./curves.js').Loaded[]} */
  let earlier = [];
  /** @type {{id: string, curve: Curve} | undefined} */
  let live;
  let recording = '';

  const show = () => {
    const byDisplacement = chosen('against') === 'displacement';
    const running = earlier.some((run) => run.id === live?.id) ? undefined : live;
    /** @type {Line[]} */
    const lines = earlier.map((run) => ({
      ...leadingLine(run.curve, byDisplacement), name: `Specimen ${run.name}`,
      ...(run.included ? { tone: 'faint', group: 'Earlier specimens' } : { tone: 'left-out', group: 'Excluded' }),
    }));
    const newest = lines.at(-1);
    if (running) lines.push({ ...leadingLine(running.curve, byDisplacement), name: 'Now', group: 'Now', tone: 'bold' });
    else if (newest?.tone === 'faint') Object.assign(newest, { tone: 'bold', group: newest.name });
    const bands = running && !byDisplacement ? faultBands(running.curve, running.curve.leads) : [];
    chart.show({ title: 'Curve', ...leadingAxes((running ?? earlier[0])?.curve, byDisplacement), lines, bands, empty: 'The curve appears when the load comes on' });
  };
  const loadEarlier = oneAtATime(async () => {
    earlier = (await listedCurves()).loaded;
    if (!recording) live = undefined;
    show();
  });
  const loadLive = oneAtATime(async () => {
    const id = recording;
    if (!id) return;
    const curve = await grow(id, live?.id === id ? live.curve : undefined).catch(() => undefined); // the next status asks again
    if (curve) live = { id, curve };
    show();
  });

  document.addEventListener('refreshed', loadEarlier);
  document.getElementById('against')?.addEventListener('change', show);
  void loadEarlier();
  return (rig) => {
    recording = rig?.run ?? '';
    if (recording) void loadLive();
  };
}
