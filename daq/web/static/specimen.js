// Keeps the specimen form in step with its rig.

import { all, find } from './dom.js';
import { controls, fillForm, rememberForm } from './memory.js';
import { addField, showMethod } from './method.js';

/** @typedef {import('./api.js').Rig} Rig */

/**
 * Splits "W-09" into "W-" and "09".
 * @param {string} name
 */
function split(name) {
  const [, stem, digits] = /^(.*?)(\d{0,9})$/s.exec(name) ?? ['', name, ''];
  return { stem, digits };
}

/**
 * Counts on as the station does: "W-09" becomes "W-10", and "left" becomes "left-2".
 * @param {string} name
 */
function nextName(name) {
  const { stem, digits } = split(name);
  return digits ? stem + String(Number(digits) + 1).padStart(digits.length, '0') : `${name}-2`;
}

/**
 * Moves a typed name past the specimen that was last tested. An empty one is the station's to number.
 * @param {HTMLFormElement} form
 * @param {import('./api.js').Run | undefined} last
 */
export function numberOn(form, last) {
  const name = find('[name=name]', HTMLInputElement, form);
  if (!name.value || !last?.name || last.series !== find('[name=series]', HTMLInputElement, form).value.trim()) return;
  const [typed, tested] = [split(name.value.trim()), split(last.name)];
  if (typed.stem !== tested.stem || Number(typed.digits) > Number(tested.digits)) return;
  name.value = nextName(last.name);
  rememberForm(form);
}

/**
 * Shows what a rig is armed with, whoever armed it.
 * @param {HTMLFormElement} form
 * @param {import('./api.js').Arming} arming
 */
function showArming(form, arming) {
  const { series, batch = '', condition = '', operator = '', repeat } = arming;
  /** @type {Record<string, string | boolean>} */
  const values = { series, batch, condition, operator, repeat };
  // A plain number is left to the station, which starts again in a new series.
  values.name = /^\d+$/.test(arming.name ?? '') && !find('[name=name]', HTMLInputElement, form).value ? '' : arming.name ?? '';
  for (const input of all('[name^="set."]', form)) {
    const key = input.getAttribute('name') ?? '';
    const given = arming.set?.[key.slice('set.'.length)];
    values[key] = !given ? '' : given.unit === input.dataset.unit ? String(given.value) : `${given.value} ${given.unit}`;
  }
  const choice = form.querySelector('select[data-methods]');
  if (choice instanceof HTMLSelectElement) {
    const options = [...choice.options];
    (options.find((option) => (arming.method ? option.value === arming.method : option.defaultSelected)) ?? options[0]).selected = true;
  }
  showMethod(form); // its fields first, so that none is added twice
  for (const name of Object.keys(arming.fields ?? {})) addField(form, name);
  for (const { name } of controls(form)) {
    const [group, key] = name.split('.');
    if (group === 'choices' || group === 'fields') values[name] = arming[group]?.[key] ?? '';
  }
  fillForm(form, values);
  showMethod(form);
  rememberForm(form);
}

/**
 * Returns what to call with each change of the form's rig.
 * @param {HTMLFormElement} form
 * @returns {(rig: Rig) => void}
 */
export function specimenForm(form) {
  let [edited, armed, lastRun] = [false, false, ''];
  const warn = () => { find('#unapplied', HTMLElement).hidden = !(edited && armed); };
  form.addEventListener('input', () => { edited = true; warn(); });
  form.addEventListener('posted', () => {
    edited = false;
    warn();
    const field = document.activeElement;
    if (!(field instanceof HTMLInputElement) || field.form !== form) return;
    field.blur(); // out of the form, the keys T, A and S work again
    scrollTo({ top: 0 });
  });
  return (rig) => {
    armed = Boolean(rig.arming);
    warn();
    if (rig.arming && !edited) showArming(form, rig.arming);
    else if (rig.latest?.run.id !== lastRun) numberOn(form, rig.latest?.run);
    lastRun = rig.latest?.run.id ?? '';
  };
}
