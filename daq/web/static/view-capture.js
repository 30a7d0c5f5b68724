// Picks a stretch of a rig's rolling buffer, and makes it a run.

import { get, post, reason, route } from './api.js';
import { ChartElement } from './chart.js';
import { channelAxis, faultBands, getCurve, traceLine } from './curves.js';
import { button, el, find, notice, table } from './dom.js';
import { capital, elapsed, label, quantity } from './format.js';
import { bodyOf, onSubmit } from './forms.js';
import { follow } from './live.js';
import { numberOn } from './specimen.js';

/** @typedef {{from: string, to: string, end: string, peak: import('./api.js').Quantity, run?: string}} Stretch */

const rig = find('#rig', HTMLElement).dataset.rig ?? '';
const [chart, form, list] = [find('#curve', ChartElement), find('#capture', HTMLFormElement), find('#stretches', HTMLElement)];
const [from, to] = [find('#from', HTMLInputElement), find('#to', HTMLInputElement)];
/** @type {import('./api.js').Curve | undefined} */
let buffer;

/** @param {string} time */
const secondsOf = (time) => (Date.parse(time) - Date.parse(buffer?.started ?? '')) / 1000;
/** @param {HTMLInputElement} field */
const timeOf = (field) => new Date(Date.parse(buffer?.started ?? '') + field.valueAsNumber * 1000).toISOString();
/** @param {string} time */
const clock = (time) => new Date(time).toLocaleTimeString([], { hour12: false });

function show() {
  if (!buffer) return;
  const picked = from.value && to.value ? [{ name: 'Picked', from: from.valueAsNumber, to: to.valueAsNumber, picked: true }] : [];
  chart.show({
    title: 'The rolling buffer', x: { label: `Seconds since ${clock(buffer.started)}` }, y: channelAxis(buffer, buffer.leads),
    lines: [{ name: label(buffer.leads), ...traceLine(buffer, buffer.leads) }], bands: [...faultBands(buffer, buffer.leads), ...picked], empty: 'The buffer has no readings',
  });
}

/** @param {number[]} seconds */
function pick(seconds) {
  [from.value, to.value] = seconds.map((s) => s.toFixed(3));
  show();
}

/** @param {Stretch} stretch */
function pickStretch(stretch) {
  pick([secondsOf(stretch.from), secondsOf(stretch.to) + 0.001]);
}

/** @param {Stretch} stretch */
function row(stretch) {
  const action = stretch.run ? el('a', { href: `/runs/${encodeURIComponent(stretch.run)}` }, 'Already a run') : button('Pick this test', () => {
    pickStretch(stretch);
    form.scrollIntoView({ block: 'nearest' });
  });
  return [clock(stretch.from), elapsed(secondsOf(stretch.to) - secondsOf(stretch.from)), quantity(stretch.peak), label(stretch.end || 'not ended'), action];
}

async function load() {
  from.value = to.value = '';
  try {
    buffer = await getCurve(route`/rigs/${rig}/buffer?points=4000`);
    show();
    /** @type {Stretch[]} */
    const found = (await get(route`/rigs/${rig}/stretches`)).reverse();
    const [missed, held] = [found.filter((stretch) => !stretch.run), found.filter((stretch) => stretch.run)];
    const rows = [...missed, ...held.slice(0, 3)].map(row);
    list.replaceChildren(rows.length ? table(['Began', 'Lasted', 'Peak', 'End', 'Run'], rows) : el('p', { class: 'muted' }, 'No test shows in the buffer.'));
    if (missed.length) pickStretch(missed[0]);
  } catch (error) {
    list.replaceChildren(notice('bad', capital(reason(error))));
  }
}

onSubmit(form, async () => {
  const body = bodyOf(form);
  const run = await post(route`/rigs/${rig}/capture`, { ...body, by: body.operator, from: timeOf(from), to: timeOf(to) });
  location.assign(`/runs/${encodeURIComponent(run.id)}`);
});
chart.addEventListener('pick', (event) => { if (event instanceof CustomEvent) pick(event.detail); });
for (const field of [from, to]) field.addEventListener('input', show);
find('#reload', HTMLButtonElement).addEventListener('click', load);
follow((status, changed) => { if (changed) numberOn(form, status?.rigs[rig]?.latest?.run); });
void load();
