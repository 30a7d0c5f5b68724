import { all, el, find, notice, setText } from './dom.js';
import { NONE, bytes, count } from './format.js';
import { follow } from './live.js';
import { showHealth, showProblems, showRig } from './station.js';

follow((status) => {
  showProblems(status?.problems ?? []);
  for (const card of all('[data-rig]')) showRig(card, status?.rigs[card.dataset.rig ?? '']);
  for (const row of all('[data-instrument]')) showHealth(row, status?.instruments[row.dataset.instrument ?? '']);
  const store = status?.store;
  setText('#free', store && store.free_bytes >= 0 ? bytes(store.free_bytes) : NONE);
  setText('#stored', store ? bytes(store.bytes) : NONE);
  setText('#pending', store ? count(store.pending) : NONE);
  setText('#folder', store?.folder ?? NONE);
  setText('#backlog', status?.influx ? `${count(status.influx.backlog)} samples` : status ? 'No InfluxDB is set up' : NONE);
});

document.querySelector('#restore')?.addEventListener('posted', (event) => {
  /** @type {{runs: number, samples: number, incomplete: {run: string, problems: string[]}[], not_restored: string[]}} */
  const done = /** @type {CustomEvent} */ (event).detail;
  find('#restored', HTMLElement).replaceChildren(
    notice('good', `Restored runs: ${count(done.runs)}, samples: ${count(done.samples)}.`),
    ...done.incomplete.map(({ run, problems }) => notice('bad', `Run ${run}: ${problems.join('; ')}`)),
    el('p', {}, 'InfluxDB cannot give back:'),
    el('ul', {}, ...done.not_restored.map((text) => el('li', {}, text))),
  );
});
