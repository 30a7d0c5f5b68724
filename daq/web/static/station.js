// Shows parts of the station's status, for the views that are live.

import { all, el, find, notice, setText } from './dom.js';
import { NONE, capital, count, elapsed, fixed, reading } from './format.js';

/**
 * @typedef {import('./api.js').Rig} Rig
 * @typedef {import('./api.js').Problem} Problem
 */

/** @param {Rig} rig */
export function secondsRecorded(rig) {
  return rig.started && rig.time ? (Date.parse(rig.time) - Date.parse(rig.started)) / 1000 : 0;
}

/** @param {Rig} rig */
function doing(rig) {
  const specimen = rig.arming ? `specimen ${rig.arming.name} of ${rig.arming.series}` : 'the run';
  if (rig.state === 'armed') return `Waiting for ${specimen}`;
  if (rig.state !== 'recording') return 'Not armed';
  return rig.peak ? `${capital(specimen)}, ${elapsed(secondsRecorded(rig))}` : 'Working out the result';
}

/** @type {Record<string, string>} */
const FAULT_WORDS = { overload: 'Overload', invalid: 'Invalid' };

/**
 * @param {HTMLElement} box
 * @param {import('./api.js').LiveChannel | undefined} channel undefined while the daemon is away
 */
export function showReading(box, channel) {
  const value = channel?.value ?? (channel?.from === 'manual' ? 0 : undefined);
  const faulty = channel !== undefined && value === undefined;
  box.classList.toggle('faulty', faulty);
  setText('b', faulty ? FAULT_WORDS[channel.fault ?? ''] ?? 'No signal' : value === undefined ? NONE : reading(value, channel), box);
  for (const bar of all('.gauge span', box)) bar.style.width = `${Math.min(100, (100 * Math.abs(value ?? 0)) / (channel?.capacity ?? 1))}%`;
}

/**
 * Fills in a rig's state, what it is doing, and its readings.
 * @param {ParentNode} within
 * @param {Rig | undefined} rig undefined while the daemon is away
 */
export function showRig(within, rig) {
  const state = rig?.state ?? 'unknown';
  find('.state', HTMLElement, within).className = `state ${state}`;
  setText('.state', capital(state), within);
  setText('.doing', rig ? doing(rig) : NONE, within);
  for (const box of all('[data-channel]', within)) showReading(box, rig?.channels[box.dataset.channel ?? '']);
}

/**
 * @param {HTMLElement} box
 * @param {import('./api.js').Health | undefined} health
 */
export function showHealth(box, health) {
  const [kind, state] = !health ? ['', 'Unknown'] : !health.connected ? ['bad', 'Not connected'] : health.problem ? ['warn', 'In trouble'] : ['good', 'Connected'];
  find('[data-show=state]', HTMLElement, box).className = `badge ${kind}`;
  const shown = health && {
    rate: fixed(health.rate, health.rate < 10 ? 1 : 0), frames: count(health.frames), bad: count(health.bad_frames), 'last-bad': health.last_bad_frame ?? 'none',
  };
  for (const name of /** @type {const} */ (['rate', 'frames', 'bad', 'last-bad'])) setText(`[data-show=${name}]`, shown?.[name] ?? NONE, box);
  setText('[data-show=state]', state, box);
}

let problemsShown = '';

/** @param {Problem[]} problems */
export function showProblems(problems) {
  const text = JSON.stringify(problems);
  if (text === problemsShown) return;
  problemsShown = text;
  find('#problems', HTMLElement).replaceChildren(...problems.map((p) => {
    const where = p.where === 'influx' ? 'InfluxDB' : capital(p.where);
    const said = p.text.startsWith(where) ? p.text : `${where}: ${p.text}`;
    return notice(p.fault ? 'bad' : 'warn', el('strong', {}, `${said}.`), p.remedy ? ` What to do: ${p.remedy}.` : '');
  }));
}
