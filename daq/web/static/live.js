// Follows the daemon's events, and says at once when they stop.

import { route } from './api.js';
import { find, setText } from './dom.js';

/** @typedef {import('./api.js').Status} Status */

// The daemon sends five events a second. A pulled cable gives no error, only silence.
const SILENCE_MS = 2000;
const RETRY_MS = 700;

/** @type {((status: Status | null, changed: boolean) => void)[]} */
const listeners = [];
/** @type {Status | null} */
let status = null;
/** @type {EventSource | undefined} */
let source;
let timer = 0;

/**
 * Tells a listener of every status, and with null that nothing is known now.
 * @param {(status: Status | null, changed: boolean) => void} listener
 */
export function follow(listener) {
  listeners.push(listener);
  listener(status, true);
}

/**
 * @param {Status | null} next
 * @param {boolean} changed
 */
function tell(next, changed) {
  status = next;
  for (const listener of listeners) listener(status, changed);
}

/** @param {string} trouble empty when there is none */
function announce(trouble) {
  find('#offline', HTMLElement).hidden = !trouble;
  setText('#offline', trouble);
  document.body.classList.toggle('offline', Boolean(trouble));
}

/**
 * @param {MessageEvent<string>} event
 */
function receive(event) {
  clearTimeout(timer);
  timer = setTimeout(lose, SILENCE_MS);
  /** @type {Status} */
  const next = JSON.parse(event.data);
  const changed = event.type === 'change';
  if (!changed) for (const [name, rig] of Object.entries(next.rigs)) rig.latest = status?.rigs[name]?.latest;
  announce('');
  tell(next, changed);
}

function disconnect() {
  clearTimeout(timer);
  source?.close();
}

function lose() {
  const refused = source?.readyState === EventSource.CLOSED;
  disconnect();
  if (!refused || !document.body.classList.contains('offline')) announce('No contact with rigd. Nothing here is live. Trying again…');
  tell(null, true);
  timer = setTimeout(connect, RETRY_MS);
  if (refused) void explainRefusal();
}

async function explainRefusal() {
  const response = await fetch(route`/events`, { method: 'HEAD' }).catch(() => undefined);
  if (response?.status === 401) location.assign(`/login?next=${encodeURIComponent(location.pathname + location.search)}`);
  if (response?.status === 503 && !status) announce('Too many pages are open on this rigd, so nothing here is live. Close one.');
}

function connect() {
  disconnect();
  source = new EventSource(route`/events`);
  source.addEventListener('change', receive);
  source.addEventListener('live', receive);
  source.addEventListener('error', lose);
  timer = setTimeout(lose, 2 * SILENCE_MS);
}

/** Starts following. A hidden page lets go, as a browser has only six connections to a host. */
export function start() {
  const adjust = () => {
    if (!document.hidden) return connect();
    disconnect();
    tell(null, true);
  };
  document.addEventListener('visibilitychange', adjust);
  addEventListener('beforeunload', () => source?.removeEventListener('error', lose));
  adjust();
}
