// Runs' curves as lines of a chart, to be laid over one another.

import { get, route } from './api.js';
import { find } from './dom.js';
import { label, shown } from './format.js';

/**
 * @typedef {import('./api.js').Curve} Curve
 * @typedef {import('./drawing.js').Line} Line
 * @typedef {{id: string, name: string, included: boolean, changes: number, until?: number, series?: string, place: number}} CurveRef
 * @typedef {CurveRef & {curve: Curve}} Loaded
 */

/** @type {Map<string, Curve>} */
let cache = new Map();

/**
 * Converts a curve, in place, from the daemon's units to those that are shown.
 * @param {Curve} curve
 */
export function inShownUnits(curve) {
  for (const [name, trace] of Object.entries(curve.channels)) {
    const { unit, factor } = shown(trace.unit, name);
    Object.assign(trace, { unit, factor, value: trace.value.map((v) => v * factor) });
    if (name !== 'force' && name !== 'displacement' && name !== 'pressure') continue;
    const column = curve.path?.[name];
    if (curve.path && column) curve.path[name] = column.map((v) => v * factor);
  }
  return curve;
}

/** @param {string} url of a curve, which comes back in the units that are shown */
export async function getCurve(url) {
  return inShownUnits(await get(url));
}

/**
 * Loads the curves that the page lists. One that fails is left out, and tried again next time.
 * @returns {Promise<{loaded: Loaded[], missing: number}>}
 */
export async function listedCurves() {
  /** @type {CurveRef[]} */
  const refs = JSON.parse(find('#curves', HTMLElement).textContent ?? '[]');
  const [loaded, kept] = [/** @type {Loaded[]} */ ([]), new Map()];
  // One at a time, which leaves the browser's connections free for the buttons.
  for (const ref of refs) {
    const key = `${ref.id} ${ref.changes}`;
    const curve = cache.get(key) ?? await getCurve(route`/runs/${ref.id}/curve?points=800&to=${ref.until ?? ''}`).catch(() => undefined);
    if (!curve) continue;
    kept.set(key, curve);
    loaded.push({ ...ref, curve });
  }
  cache = kept;
  return { loaded, missing: refs.length - loaded.length };
}

/**
 * Returns a curve's leading channel against time, or against the displacement since its start.
 * @param {Curve} curve
 * @param {boolean} byDisplacement
 * @returns {Pick<Line, 'x' | 'y' | 'style'>}
 */
export function leadingLine(curve, byDisplacement) {
  if (!byDisplacement) return traceLine(curve, curve.leads);
  const { displacement = [], force = [], pressure } = curve.path ?? {};
  const load = pressure ?? force;
  const first = turningPoint(displacement, load);
  return { x: displacement.slice(first).map((d) => d - displacement[first]), y: load.slice(first) };
}

/**
 * Finds where a test's own movement begins. The seconds kept from before it may
 * hold the way back from the last specimen.
 * @param {number[]} displacement
 * @param {number[]} load
 */
function turningPoint(displacement, load) {
  const highest = load.reduce((a, b) => Math.max(a, b), 0);
  const loaded = load.findIndex((f) => f >= 0.1 * highest);
  const forward = displacement[load.indexOf(highest)] >= displacement[loaded] ? 1 : -1;
  let first = 0;
  for (let i = 1; i <= loaded; i++) if (forward * (displacement[i] - displacement[first]) < 0) first = i;
  return first;
}

/**
 * Returns a channel against time. An entered weight holds to the end of the readings.
 * @param {Curve} curve
 * @param {string} name
 * @returns {Pick<Line, 'x' | 'y' | 'style'>}
 */
export function traceLine(curve, name) {
  const trace = curve.channels[name];
  if (!trace?.held || !trace.time.length) return { x: trace?.time ?? [], y: trace?.value ?? [] };
  const end = Math.max(...Object.values(curve.channels).map((other) => other.time.at(-1) ?? 0));
  return { x: [...trace.time, end], y: [...trace.value, ...trace.value.slice(-1)], style: 'steps' };
}

/**
 * @param {Curve} curve
 * @param {string} name of a channel
 */
export function channelAxis(curve, name) {
  return { label: `${label(name)} (${curve.channels[name]?.unit})` };
}

/**
 * @param {Curve | undefined} curve any of those that are drawn
 * @param {boolean} byDisplacement
 */
export function leadingAxes(curve, byDisplacement) {
  return { x: { label: byDisplacement ? `Displacement from the start (${shown('mm').unit})` : 'Time (s)' }, y: curve ? channelAxis(curve, curve.leads) : { label: 'Load' } };
}

/**
 * Returns the stretches in which a channel had no samples.
 * @param {Curve} curve
 * @param {string} channel
 */
export function faultBands(curve, channel) {
  return (curve.faults ?? []).filter((f) => f.channel === channel).slice(0, 50).map((f) => ({ name: f.kind, from: f.from, to: f.to }));
}
