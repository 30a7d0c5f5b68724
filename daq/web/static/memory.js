// What the browser remembers between visits. Without storage, it just forgets.

import { all } from './dom.js';

/**
 * @param {string} key
 * @returns {any}
 */
export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`rigd ${key}`) ?? 'null');
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  try {
    localStorage.setItem(`rigd ${key}`, JSON.stringify(value));
  } catch {
    // Storage is full or switched off.
  }
}

/** @param {ParentNode} form */
export function controls(form) {
  return all('[name]', form).filter((c) => c instanceof HTMLInputElement || c instanceof HTMLSelectElement);
}

/**
 * A bare number is kept under its unit too, since it would mean another size once the lab's units change.
 * @param {HTMLInputElement | HTMLSelectElement} control
 */
const keyOf = (control) => [control.name, control.dataset.unit].join(' ').trim();

/** @param {HTMLElement} form one with data-remember */
export function rememberForm(form) {
  const key = form.dataset.remember ?? '';
  const values = controls(form).filter((c) => c.matches(':enabled')).map((c) => {
    const typed = c.value === c.dataset.filled ? '' : c.value;
    return [keyOf(c), c instanceof HTMLInputElement && c.type === 'checkbox' ? c.checked : typed];
  });
  remember(key, { ...recall(key), ...Object.fromEntries(values) });
}

/**
 * Fills in the fields that values names. None that is filled stays folded away.
 * @param {HTMLElement} form
 * @param {Record<string, string | boolean | undefined>} values
 * @param {typeof keyOf} [key]
 */
export function fillForm(form, values, key = (control) => control.name) {
  for (const control of controls(form)) {
    const value = values[key(control)];
    const offered = control instanceof HTMLInputElement || [...control.options].some((option) => option.value === value);
    if (typeof value === 'boolean' && control instanceof HTMLInputElement) control.checked = value;
    if (typeof value === 'string' && offered) control.value = value;
    if (value) control.closest('details')?.setAttribute('open', '');
  }
}

/** Fills in the name of whoever last gave one. */
export function fillPerson() {
  for (const input of all('input[data-person]')) {
    if (input instanceof HTMLInputElement && !input.value) input.value = recall('person') ?? '';
  }
}

/** Restores every remembered form, and keeps what is typed from now on. */
export function start() {
  for (const form of all('[data-remember]')) fillForm(form, recall(form.dataset.remember ?? '') ?? {}, keyOf);
  fillPerson();
  document.addEventListener('refreshed', fillPerson);
  document.addEventListener('change', ({ target }) => {
    if (target instanceof HTMLSelectElement && target.form?.dataset.remember) rememberForm(target.form);
  });
  document.addEventListener('input', ({ target }) => {
    if (!(target instanceof HTMLInputElement)) return;
    if ('person' in target.dataset) remember('person', target.value.trim());
    if (target.form?.dataset.remember) rememberForm(target.form);
  });
}
