// Draws the curve of each doubtful run that a page asks about.

import { oneAtATime, route } from './api.js';
import { ChartElement } from './chart.js';
import { faultBands, getCurve, leadingAxes, leadingLine } from './curves.js';
import { all } from './dom.js';

/** @type {Map<string, import('./api.js').Curve>} */
let cache = new Map();

/** Against time, since a pause or a hand's load does not show against displacement. */
export const drawDoubts = oneAtATime(async () => {
  const kept = new Map();
  for (const chart of all('rigd-chart[data-run]')) {
    const { run = '', tares } = chart.dataset;
    const key = `${run} ${tares}`;
    const curve = cache.get(key) ?? await getCurve(route`/runs/${run}/curve?points=600`).catch(() => undefined);
    if (!(chart instanceof ChartElement)) continue;
    if (curve) kept.set(key, curve);
    chart.show({
      title: 'The doubtful run', ...leadingAxes(curve, false), empty: 'The curve could not be loaded',
      lines: curve ? [{ ...leadingLine(curve, false), name: '', tone: 'bold' }] : [], bands: curve ? faultBands(curve, curve.leads) : [],
    });
  }
  cache = kept;
});
