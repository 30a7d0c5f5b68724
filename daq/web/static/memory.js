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
function inputs(form) {
  return all('input[name]', form).filter((input) => input instanceof HTMLInputElement);
}

/** @param {HTMLElement} form one with data-remember */
export function rememberForm(form) {
  const key = form.dataset.remember ?? '';
  const values = inputs(form).map((input) => [input.name, input.type === 'checkbox' ? input.checked : input.value]);
  remember(key, { ...recall(key), ...Object.fromEntries(values) });
}

/**
 * Fills in the fields that values names. None that is filled stays folded away.
 * @param {HTMLElement} form
 * @param {Record<string, string | boolean | undefined>} values
 */
export function fillForm(form, values) {
  for (const input of inputs(form)) {
    const value = values[input.name];
    if (typeof value === 'boolean') input.checked = value;
    if (typeof value === 'string') input.value = value;
    if (value) input.closest('details')?.setAttribute('open', '');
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
  for (const form of all('[data-remember]')) fillForm(form, recall(form.dataset.remember ?? '') ?? {});
  fillPerson();
  document.addEventListener('refreshed', fillPerson);
  document.addEventListener('input', ({ target }) => {
    if (!(target instanceof HTMLInputElement)) return;
    if ('person' in target.dataset) remember('person', target.value.trim());
    if (target.form?.dataset.remember) rememberForm(target.form);
  });
}
