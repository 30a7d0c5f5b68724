import { overlayCurves } from './overlay.js';

overlayCurves('No run has ended yet', (run) => ({
  name: `Specimen ${run.name}`, ...(run.included ? { tone: 'thin', group: 'Included' } : { tone: 'left-out', group: 'Excluded' }),
}));
