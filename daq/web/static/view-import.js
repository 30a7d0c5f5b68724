// Shows what rigd makes of some files, and imports them when asked.

import { oneAtATime, post, reason, route } from './api.js';
import { ChartElement } from './chart.js';
import { inShownUnits, leadingAxes, leadingLine } from './curves.js';
import { all, el, find, notice, setText } from './dom.js';
import { capital, count, label, quantity } from './format.js';
import { bodyOf, onSubmit } from './forms.js';

/**
 * @typedef {import('./api.js').Run} Run
 * @typedef {{rows: number, first_line: number, last_line: number, time: string, run: Run}} Specimen
 * @typedef {{file: {encoding: string, decimal: string, specimens: Specimen[], warnings: string[] | null},
 *   runs: Run[], added: boolean, curves?: import('./api.js').Curve[]}} Imported
 */

const [form, picker, test] = [find('#import', HTMLFormElement), find('#files', HTMLInputElement), find('#test', HTMLSelectElement)];
const [previews, store, drop] = [find('#previews', HTMLElement), find('#store', HTMLButtonElement), find('#drop', HTMLElement)];
/** @type {File[]} */
let files = [];

/**
 * @param {File} file
 * @param {boolean} dryRun
 * @returns {Promise<Imported>}
 */
async function send(file, dryRun) {
  const { set = {}, choices = {}, fields = {}, ...rest } = bodyOf(form);
  // A preview need not wait for the series to be named.
  const query = new URLSearchParams({ ...(dryRun && { series: 'not named yet' }), ...rest, file: file.name, dry_run: String(dryRun) });
  for (const [key, q] of Object.entries(set)) query.append('set', `${key}=${q.value} ${q.unit}`);
  for (const [key, word] of Object.entries(choices)) query.append('set', `${key}=${word}`);
  for (const [name, text] of Object.entries(fields)) query.append('field', `${name}=${text}`);
  return post(`${route`/import`}?${query}`, file);
}

/** @param {Specimen} specimen */
function describe({ run, ...specimen }) {
  const facts = [
    ['Rows', `${count(specimen.rows)}, on lines ${specimen.first_line} to ${specimen.last_line}`], ['Time', specimen.time],
    ...run.channels.map((channel) => [label(channel.name), channel.from ?? '']),
    ...Object.entries({ ...run.specimen, ...run.results }).map(([name, q]) => [label(name), quantity(q, name)]),
    ['End', label(run.end)], ...(run.flags ?? []).map((flag) => ['Flag', label(flag)]),
    ...(run.departures ?? []).map((text) => ['Departure', capital(text)]), ...(run.verdict ? [['Verdict', capital(run.verdict)]] : []),
  ];
  return el('div', { class: 'stack' }, el('h3', {}, `Specimen ${run.name ?? ''}`),
    run.included ? '' : notice('warn', `It will be left out of the statistics: ${run.reason}`),
    el('dl', { class: 'facts' }, ...facts.flatMap(([name, text]) => [el('dt', {}, name), el('dd', {}, text)])));
}

/** @param {Run[]} runs */
function links(runs) {
  return runs.flatMap((run, i) => [i ? ', ' : '', el('a', { href: `/runs/${encodeURIComponent(run.id)}` }, `specimen ${run.name ?? run.id} of ${run.series}`)]);
}

/**
 * @param {Imported} answer
 * @returns {Node[]}
 */
function present({ file, runs, added, curves = [] }) {
  const warnings = (file.warnings ?? []).map((text) => notice('warn', text));
  if (added) return [notice('good', 'Imported as ', ...links(runs)), ...warnings];
  if (runs.length) return [notice('warn', 'This file was imported before, so nothing is added. It is ', ...links(runs))];
  const chart = new ChartElement();
  curves.forEach(inShownUnits);
  const lines = curves.map((curve, i) => ({ ...leadingLine(curve, false), name: file.specimens[i].run.name ?? '' }));
  chart.show({ title: 'Preview', ...leadingAxes(curves[0], false), lines });
  const more = file.specimens.length - curves.length;
  const facts = el('div', { class: 'stack' }, ...file.specimens.slice(0, curves.length).map(describe), more ? `And ${more} more specimens.` : '');
  return [...warnings, el('div', { class: 'columns' }, facts, chart)];
}

/**
 * Sends each file, and returns those that were refused and how many runs the rest would add.
 * @param {boolean} dryRun
 */
async function sendAll(dryRun) {
  const outcome = { refused: /** @type {File[]} */ ([]), fresh: 0 };
  const cards = [];
  for (const file of files) {
    const card = el('section', { class: 'card stack' }, el('h2', {}, file.name));
    try {
      const answer = await send(file, dryRun);
      card.append(...present(answer));
      if (!answer.runs.length) outcome.fresh += answer.file.specimens.length;
    } catch (error) {
      const text = reason(error);
      card.append(notice('bad', text), text.includes(' --') ? el('p', { class: 'muted' }, 'What is named with two dashes is a field above, under "If a file is misread".') : '');
      outcome.refused.push(file);
    }
    cards.push(card);
  }
  previews.replaceChildren(...cards);
  return outcome;
}

/** @param {number} runs */
function offer(runs) {
  store.disabled = runs === 0;
  setText('#store', runs ? `Import ${runs} ${runs > 1 ? 'runs' : 'run'}` : 'Import');
}

let storing = false;
const preview = oneAtATime(async () => {
  if (!files.length || storing) return;
  const { fresh } = await sendAll(true);
  if (files.length && !storing) offer(fresh);
});

/** @param {Iterable<File>} chosen */
function take(chosen) {
  files = [...chosen];
  offer(0);
  void preview();
}

function showKind() {
  for (const group of all('fieldset[data-test]')) {
    group.hidden = group.dataset.test !== test.value;
    group.toggleAttribute('disabled', group.hidden);
  }
}

onSubmit(form, async () => {
  storing = true;
  await preview(); // one that is under way must not overwrite the outcome
  files = (await sendAll(false)).refused;
  storing = false;
  picker.value = '';
  offer(0);
});
form.addEventListener('change', ({ target }) => {
  const kind = target instanceof HTMLSelectElement && target.selectedOptions[0]?.dataset.test;
  if (kind) test.value = kind; // a method names its kind of test
  showKind();
  if (target === picker) take(picker.files ?? []);
  else void preview();
});
// A file dropped anywhere counts, or the browser would leave the page to show it.
for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    drop.classList.toggle('over', type === 'dragover');
    if (type === 'drop') take((picker.files = event.dataTransfer.files));
  });
}
showKind();
