import { ChartElement } from './chart.js';
import { all, find, setText, toast } from './dom.js';
import { drawDoubts } from './doubts.js';
import { NONE, quantity, reading } from './format.js';
import { follow } from './live.js';
import { liveCurve } from './livecurve.js';
import { specimenForm } from './specimen.js';
import { secondsRecorded, showProblems, showRig } from './station.js';

// A slip of the hand must not end hours of creep, so stopping a longer run is confirmed.
const LONG_RUN_SECONDS = 600;

const { rig: name = '', instruments = '[]' } = find('#rig', HTMLElement).dataset;
const ownPlaces = [`rig ${name}`, ...(JSON.parse(instruments) ?? []).map((/** @type {string} */ each) => `instrument ${each}`)];
const [tare, arm, stop] = ['#tare', '#arm', '#stop'].map((id) => find(id, HTMLButtonElement));
const updateForm = specimenForm(find('#specimen', HTMLFormElement));
const updateCurve = liveCurve(find('#curve', ChartElement));
/** @type {import('./api.js').Rig | undefined} */
let rig;

function showPeak() {
  const now = rig?.state === 'recording';
  const [mark, leads] = [rig?.latest?.run.marks?.peak, find('#peak', HTMLElement).dataset.leads ?? ''];
  const peak = now ? rig?.peak?.value : mark?.pressure ?? mark?.force;
  setText('#peak .caption', now || peak === undefined ? 'Peak' : 'Last peak');
  setText('#peak b', peak === undefined ? NONE : reading(peak, rig?.channels[leads]));
}

follow((status, changed) => {
  rig = status?.rigs[name];
  showRig(document, rig);
  showPeak();
  showProblems((status?.problems ?? []).filter((p) => ownPlaces.includes(p.where) || !/^(rig|instrument) /.test(p.where)));
  tare.disabled = arm.disabled = !rig || rig.state === 'recording';
  stop.disabled = !rig || rig.state === 'idle';
  for (const each of all('#weights button')) each.toggleAttribute('disabled', !rig?.arming);
  if (rig && changed) updateForm(rig);
  updateCurve(rig);
});

document.addEventListener('refreshed', drawDoubts);
void drawDoubts();

stop.addEventListener('click', () => {
  if (rig && secondsRecorded(rig) > LONG_RUN_SECONDS) find('#stop-dialog', HTMLDialogElement).showModal();
  else find('#stop-form', HTMLFormElement).requestSubmit();
});

document.getElementById('weights')?.addEventListener('posted', (event) => {
  if (event instanceof CustomEvent) toast(`The beam now carries ${quantity(event.detail)}.`);
});

document.addEventListener('keydown', (event) => {
  const typing = event.target instanceof HTMLInputElement && !['radio', 'checkbox'].includes(event.target.type);
  if (typing && event.key === 'Escape') /** @type {HTMLElement} */ (event.target).blur();
  if (typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open], .read-only')) return;
  const pressed = all('[aria-keyshortcuts]').find((each) => each.getAttribute('aria-keyshortcuts') === event.key.toUpperCase());
  if (!pressed) return;
  event.preventDefault(); // or the letter would land in a field that the form then asks for
  pressed.click();
});
