// Step 4 of the set-up: a known reference on each channel that has a zero.

import { post, route } from './api.js';
import { all, find, setText } from './dom.js';
import { figure, label, parseQuantity, shown } from './format.js';
import { attempt, onSubmit } from './forms.js';
import { formFrom } from './setup-api.js';
import { roles } from './setup-rig.js';
import { sourceOf } from './setup-sources.js';

/**
 * @typedef {import('./setup-api.js').Channel} Channel
 * @typedef {import('./setup-api.js').Reference} Reference
 */

/** @type {Map<string, Reference>} */
const measured = new Map();

/** A measurement belongs to a field under its settings. @param {Channel} c */
const keyOf = (c) => JSON.stringify([c.name, c.from, sourceOf(c.from)?.settings]);

/** @param {Channel} channel */
export function referenceOf(channel) {
  return measured.get(keyOf(channel));
}

/**
 * @param {Channel} channel
 * @param {string} stored the channel's unit
 * @param {() => void} done
 */
function newForm(channel, stored, done) {
  const { unit } = shown(stored, channel.name);
  const [form, key, simulation] = [formFrom('#reference'), keyOf(channel), sourceOf(channel.from)?.simulation];
  const [known, calibrate] = [find('[name=known]', HTMLInputElement, form), find('[name=calibrate]', HTMLInputElement, form)];
  /** @type {import('./setup-api.js').Measurement | undefined} */
  let zero;
  /** @param {import('./api.js').Quantity} load is put on a simulated rig meanwhile */
  const measure = async (load) => {
    measured.delete(key);
    done();
    setText('[data-show=measured]', 'Hold still…', form);
    try {
      if (simulation) await post(route`/setup/load`, { load }).then(() => new Promise((resolve) => setTimeout(resolve, 500)));
      return await post(route`/setup/measure`, { from: channel.from });
    } finally {
      setText('[data-show=measured]', '', form);
      if (simulation) await post(route`/setup/load`, { load: { value: 0, unit: 'N' } });
    }
  };
  form.dataset.key = key;
  form.dataset.channel = channel.name;
  known.value = simulation && stored === 'N' ? simulation.weight : '';
  setText('h3', label(channel.name), form);
  setText('[data-show=known]', stored === 'N' ? `Known weight (${unit}, or as in 10 kg)` : `Known reference (${unit})`, form);
  find('[data-do=zero]', HTMLElement, form).addEventListener('click', () => void attempt(form, async () => {
    zero = await measure({ value: 0, unit });
    setText('[data-show=measured]', `With no load it reads ${figure(zero?.raw ?? 0, 6)}. Now put the reference on, and let it settle.`, form);
    find('[data-do=loaded]', HTMLButtonElement, form).disabled = false;
    known.focus();
  }));
  onSubmit(form, async () => {
    const given = parseQuantity(known.value, unit);
    const loaded = await measure(given);
    if (!zero) return;
    measured.set(key, { known: given, zero, loaded, calibrate: calibrate.checked });
    setText('[data-show=measured]', `It reads ${figure(zero.raw, 6)} with no load, and ${figure(loaded.raw, 6)} with ${given.value} ${given.unit}.`, form);
    done();
  });
  calibrate.addEventListener('change', () => {
    const reference = measured.get(key);
    if (reference) reference.calibrate = calibrate.checked;
  });
  return form;
}

/**
 * Shows a form for each channel that needs a reference, and for the load.
 * @param {Channel[]} channels
 * @param {() => void} done is called when a measurement comes or goes
 */
export function showReferences(channels, done) {
  const box = find('#references', HTMLElement);
  const forms = channels.flatMap((channel, place) => {
    const [role, raw] = [roles().find((each) => each.name === channel.name), channel.unit === 'counts'];
    if (!role?.has_zero || channel.from === 'manual' || (place && !raw && !referenceOf(channel))) return [];
    const form = all('form', box).find((each) => each.dataset.key === keyOf(channel)) ?? newForm(channel, role.units[0], done);
    find('label.check', HTMLElement, form).hidden = raw;
    setText('[data-show=why]', raw ? 'Its readings have no unit, so it needs a known reference. Load it in the direction that a test does.'
      : 'If you have a known reference, check it now. Otherwise go on below.', form);
    return [form];
  });
  if (forms.length !== box.children.length || forms.some((form, i) => form !== box.children[i])) box.replaceChildren(...forms);
  return forms.length > 0;
}
