// Fills in a form from the method that is picked, and lets it take new named fields.

import { all, el, find, toast } from './dom.js';
import { label } from './format.js';
import { controls } from './memory.js';

/**
 * Shows the picked method's fields and values. A value that is left as the method gave it is
 * marked data-filled, and is not sent: the daemon has it exactly.
 * @param {HTMLFormElement} form
 * @param {boolean} [picked] the method is new, so its values replace those that were typed
 */
export function showMethod(form, picked = false) {
  const choice = form.querySelector('select[data-methods]');
  if (!(choice instanceof HTMLSelectElement)) return;
  const texts = new Map(controls(form).filter((c) => c.matches('[name^="fields."]:enabled')).map((c) => [c.name, c.value]));
  for (const part of all('[data-method]', form)) {
    part.hidden = part.dataset.method !== choice.value;
    part.toggleAttribute('disabled', part.hidden);
  }
  const asked = controls(form).filter((c) => c.matches('[data-method] :enabled')).map((c) => c.name);
  for (const own of all('[data-own-field]', form)) {
    const input = find('input', HTMLInputElement, own);
    own.hidden = input.disabled = asked.includes(input.name);
  }
  /** @type {Record<string, string | undefined>} */
  const values = JSON.parse(choice.selectedOptions[0]?.dataset.values ?? '{}');
  for (const control of controls(form)) {
    const text = texts.get(control.name);
    if (picked && text !== undefined) control.value = text;
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.selectedIndex = 0;
    if (!/^(set|choices)\./.test(control.name)) continue;
    const value = values[control.name];
    if (!control.value || control.value === control.dataset.filled || (picked && value !== undefined)) control.value = value ?? '';
    control.dataset.filled = value ?? '';
  }
}

/**
 * Gives a form an input for a named field, unless it has one, and returns that.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export function addField(form, name) {
  const known = controls(form).find((c) => c.name === `fields.${name}` && c.matches(':enabled'));
  if (known) return known;
  const input = el('input', { name: `fields.${name}`, maxlength: '200', autocomplete: 'off' });
  find('[data-add-field]', HTMLElement, form).before(el('label', { 'data-own-field': '' }, el('span', {}, label(name)), input));
  return input;
}

/** @param {HTMLInputElement} adder */
function add(adder) {
  const name = adder.value.trim();
  if (!name || !adder.form) return;
  if (!/^[\p{L}\p{M}\p{Nd}_ -]+$/u.test(name)) return toast('The name of a field may hold only letters, digits, spaces, - and _.', true);
  adder.value = '';
  addField(adder.form, name).focus();
}

/** Listens on the document, so that a form which arrives with a refresh works too. */
export function start() {
  for (const form of document.forms) showMethod(form);
  document.addEventListener('change', ({ target }) => {
    if (target instanceof HTMLSelectElement && target.form && 'methods' in target.dataset) showMethod(target.form, true);
    if (target instanceof HTMLInputElement && target.id === 'add-field') add(target);
  }, { capture: true }); // before a form's own listener reads its fields
  document.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || !(event.target instanceof HTMLInputElement) || event.target.id !== 'add-field') return;
    event.preventDefault(); // or the form would be sent
    add(event.target);
  });
}
