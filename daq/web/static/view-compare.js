import { overlayCurves } from './overlay.js';

overlayCurves('Pick a series that has an included run', (run) => ({ name: `${run.series}, specimen ${run.name}`, group: run.series, place: run.place }));
