// Sends forms to the API. A template marks a form with:
//   data-post          the route that takes its fields as JSON; "set.width" nests
//   data-done          what to say when that went well
//   data-signed        add the remembered person as "by"
//   data-changed-only  leave out the fields that hold what they were served with
//   data-choices       instead, keep its fields in the page's own URL

import { post, reason } from './api.js';
import { all, find, setText, toast } from './dom.js';
import { capital, parseQuantity } from './format.js';
import { recall } from './memory.js';
import { refresh } from './regions.js';

/**
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @returns {unknown} undefined for a field that says nothing
 */
function valueOf(field) {
  const text = field.value.trim();
  if (field instanceof HTMLInputElement) {
    if (field.type === 'checkbox') return field.checked;
    if (field.form && 'changedOnly' in field.form.dataset) {
      if (field.value === field.defaultValue) return undefined;
      if (!text && field.dataset.unit === undefined) return '';
    }
  }
  if (!text || text === field.dataset.filled) return undefined;
  if ('list' in field.dataset) return [text];
  if (field.dataset.unit === undefined) return text;
  try {
    return parseQuantity(text, field.dataset.unit);
  } catch (cause) {
    field.focus();
    throw new Error(`${field.labels?.[0]?.firstElementChild?.textContent}: ${reason(cause)}`, { cause });
  }
}

/**
 * Returns a form's named fields as a request's body.
 * @param {HTMLFormElement} form
 */
export function bodyOf(form) {
  /** @type {Record<string, any>} */
  const body = {};
  for (const field of all('input[name]:enabled, select[name]:enabled', form)) {
    if (!(field instanceof HTMLInputElement || field instanceof HTMLSelectElement)) continue;
    const value = valueOf(field);
    if (value === undefined) continue;
    const [outer, ...inner] = field.name.split('.');
    body[outer] = inner.length ? { ...body[outer], [inner.join('.')]: value } : value;
  }
  return body;
}

/**
 * Does a form's work, once however often it is tapped, and shows what goes wrong.
 * @param {HTMLFormElement} form
 * @param {() => Promise<void>} work
 */
export async function attempt(form, work) {
  if (form.ariaBusy === 'true') return;
  const [alert] = all(':scope > [role=alert]', form);
  form.ariaBusy = 'true';
  if (alert) alert.hidden = true;
  try {
    await work();
  } catch (error) {
    const text = capital(reason(error));
    if (!alert) return toast(text, true);
    alert.textContent = text;
    alert.hidden = false;
    alert.scrollIntoView({ block: 'nearest' });
  } finally {
    form.ariaBusy = 'false';
  }
}

/**
 * Has a script's own work done when a form is sent.
 * @param {HTMLFormElement} form
 * @param {() => Promise<void>} work
 */
export function onSubmit(form, work) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void attempt(form, work);
  });
}

/**
 * Posts a form, which then gets a "posted" event with the answer.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} pressed
 */
async function send(form, pressed) {
  const body = bodyOf(form);
  if (pressed instanceof HTMLButtonElement && pressed.name) body[pressed.name] = 'boolean' in pressed.dataset || pressed.value;
  if ('signed' in form.dataset) body.by = recall('person') ?? '';
  const answer = await post(form.dataset.post ?? '', body);
  form.closest('dialog')?.close();
  if (form.dataset.done) toast(form.dataset.done);
  form.dispatchEvent(new CustomEvent('posted', { detail: answer }));
  void refresh();
}

/** @param {HTMLFormElement} form */
function choose(form) {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(form)) if (value) query.append(name, String(value));
  history.replaceState(null, '', location.pathname + (String(query) ? `?${query}` : ''));
  void refresh();
}

/** @param {HTMLElement} opener a button with data-ask, which names a dialog */
function ask(opener) {
  const dialog = find(`#${opener.dataset.ask}`, HTMLDialogElement);
  const form = find('form', HTMLFormElement, dialog);
  form.reset();
  form.dataset.post = opener.dataset.target;
  find('[role=alert]', HTMLElement, form).hidden = true;
  setText('[data-subject]', opener.dataset.subject ?? '', form);
  dialog.showModal();
}

/** Listens on the document, so that forms which arrive with a refresh work too. */
export function start() {
  document.addEventListener('submit', (event) => {
    const form = event.target;
    if (!(form instanceof HTMLFormElement) || !form.matches('[data-post], [data-choices]')) return;
    event.preventDefault();
    if ('choices' in form.dataset) choose(form);
    else void attempt(form, () => send(form, event.submitter));
  });
  document.addEventListener('change', ({ target }) => {
    if (target instanceof HTMLSelectElement && target.form?.matches('[data-choices]')) choose(target.form);
  });
  document.addEventListener('click', ({ target }) => {
    if (!(target instanceof HTMLElement)) return;
    if (target.dataset.ask) ask(target);
    if ('close' in target.dataset) target.closest('dialog')?.close();
  });
}
