import { oneAtATime } from './api.js';
import { ChartElement } from './chart.js';
import { leadingAxes, leadingLine, listedCurves } from './curves.js';
import { chosen, find, toast } from './dom.js';

/**
 * Lays the curves that a page lists over one another, and keeps them up to date.
 * @param {string} empty what the chart says while there is none
 * @param {(run: import('./curves.js').CurveRef) => Omit<import('./drawing.js').Line, 'x' | 'y'>} look
 */
export function overlayCurves(empty, look) {
  const against = find('#against', HTMLElement);
  const show = oneAtATime(async () => {
    const { loaded, missing } = await listedCurves();
    if (missing) toast(`${missing} of the curves could not be read; their runs' pages tell why.`, true);
    against.hidden = !loaded.some((run) => run.curve.path);
    const byDisplacement = !against.hidden && chosen('against') === 'displacement';
    find('#curve', ChartElement).show({
      title: 'Curves', ...leadingAxes(loaded[0]?.curve, byDisplacement), empty,
      lines: loaded.map((run) => ({ ...leadingLine(run.curve, byDisplacement), ...look(run) })),
    });
  });
  against.addEventListener('change', show);
  document.addEventListener('refreshed', show);
  void show();
}
