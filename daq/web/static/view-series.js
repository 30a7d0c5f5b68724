import { oneAtATime } from './api.js';
import { ChartElement } from './chart.js';
import { leadingAxes, leadingLine, listedCurves } from './curves.js';
import { chosen, find, toast } from './dom.js';

const against = find('#against', HTMLElement);

const show = oneAtATime(async () => {
  const { loaded, missing } = await listedCurves();
  if (missing) toast(`${missing} of the curves could not be read; their runs' pages tell why.`, true);
  against.hidden = !loaded.some((run) => run.curve.path);
  const byDisplacement = !against.hidden && chosen('against') === 'displacement';
  find('#curve', ChartElement).show({
    title: 'Curves', ...leadingAxes(loaded[0]?.curve, byDisplacement), empty: 'No run has ended yet',
    lines: loaded.map((run) => ({
      ...leadingLine(run.curve, byDisplacement), name: `Specimen ${run.name}`,
      ...(run.included ? { tone: 'thin', group: 'Included' } : { tone: 'left-out', group: 'Excluded' }),
    })),
  });
});

against.addEventListener('change', show);
document.addEventListener('refreshed', show);
void show();
