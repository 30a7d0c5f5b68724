// The JSON of the set-up's routes, and the parts of the page that show it in several places.

import { el, find, notice } from './dom.js';
import { capital } from './format.js';

/**
 * @typedef {import('./api.js').Quantity} Quantity
 * @typedef {{raw: number, sd: number, samples: number, steady: boolean}} Measurement
 * @typedef {{known: Quantity, zero: Measurement, loaded: Measurement, calibrate: boolean}} Reference
 * @typedef {{name: string, from: string, capacity?: string, unit?: string, reversed?: boolean, reference?: Reference}} Channel
 * @typedef {{name: string, test: string, method?: string, specimen: Record<string, string>, channels: Channel[]}} Rig
 * @typedef {{name: string, needed: boolean, units: string[], has_zero: boolean}} Role
 * @typedef {{name: string, channels: Role[], takes_weights: boolean, specimen: {name: string, unit: string, help: string, required: boolean}[]}} Kind
 * @typedef {{name: string, title: string, tests: string[], specimen?: Record<string, Quantity>}} Method
 * @typedef {{version: string, invalid?: string, rigs: Rig[], kinds: Kind[], methods: Method[]}} Overview
 * @typedef {{from: string, unit?: string, value: number | null, whole: boolean, ready: boolean, press: number, clarity: number}} Field
 * @typedef {{test: string, capacity: string, specimen: Record<string, string>, weight: string}} Simulation
 * @typedef {{name: string, port: string, state: string, in_lab: boolean, simulation?: Simulation, settings?: string, problem?: string,
 *   notes: string[], raw: string[], fields: Field[]}} Source
 * @typedef {{name: string, device: string, usb?: {manufacturer?: string, product?: string}, notes?: string[], instrument?: string}} Port
 * @typedef {{ports: Port[], sources: Source[], instruments: string[], problem?: string}} Live
 * @typedef {{diff: string, version: string, notes: string[], warnings: string[]}} Preview
 * @typedef {{what: string, change: string}} LabChange
 * @typedef {{applied: LabChange[] | null, waiting: LabChange[] | null, recording: string[], needs_restart: string[] | null, notes: string[] | null}} Reloaded
 * @typedef {{earlier?: string, reloaded: Reloaded, unfinished?: string}} Saved
 */

const { overview: text = '', changed: name } = find('#setup', HTMLElement).dataset;
/** @type {Overview} */
export const overview = JSON.parse(text);
/** The rig that is being changed, as the lab file has it. */
export const changed = overview.rigs.find((rig) => rig.name === name);

/**
 * @param {ParentNode} within
 * @param {string} diff
 */
export function showDiff(within, diff) {
  const lines = diff.trimEnd().split('\n').slice(2).filter((line, i) => i > 0 || !line.startsWith('@@'));
  find('.diff', HTMLElement, within).replaceChildren(...lines.map((line) => (
    el(line[0] === '+' ? 'ins' : line[0] === '-' ? 'del' : 'span', {}, line.startsWith('@@') ? '…\n' : `${line}\n`))));
}

/**
 * Says what a reload has left undone.
 * @param {Reloaded} done
 */
export function caveats(done) {
  const texts = [...done.notes ?? []];
  if (done.waiting?.length) texts.push(`Waiting for the end of the run on ${done.recording.join(' and ')}: ${listChanges(done.waiting)}`);
  if (done.needs_restart?.length) texts.push(`Needs a restart of rigd: ${done.needs_restart.join(', ')}`);
  return texts.map((each) => notice('warn', `${each}.`));
}

/** @param {LabChange[]} changes */
export function listChanges(changes) {
  return changes.map((c) => `${c.what} ${c.change}`).join(', ');
}

/** @param {string} words */
export function sentence(words) {
  return capital(words.endsWith('.') ? words : `${words}.`);
}

/**
 * Gives a list other options, if they differ, and keeps its choice where it can.
 * @param {HTMLSelectElement} select
 * @param {string[][]} options each a value and its text
 */
export function setOptions(select, options) {
  const [key, was] = [JSON.stringify(options), select.value];
  if (select.dataset.options === key) return;
  select.dataset.options = key;
  select.replaceChildren(...options.map(([value, words]) => el('option', { value }, words)));
  if (options.some(([value]) => value === was)) select.value = was;
}

/**
 * Shows a step, and brings it into view the first time.
 * @param {string} selector
 */
export function reveal(selector) {
  const step = find(selector, HTMLElement);
  if (!step.hidden) return;
  step.hidden = false;
  if (!changed || selector === '#saved') step.scrollIntoView({ block: 'nearest' });
}

/** @param {string} selector that of a template whose content is a form */
export function formFrom(selector) {
  return find('form', HTMLFormElement, document.importNode(find(selector, HTMLTemplateElement).content, true));
}
