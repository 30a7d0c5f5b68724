// An instrument's newest bytes, as text or in hexadecimal.

import { oneAtATime, request, route } from './api.js';
import { chosen, find, setText } from './dom.js';
import { follow } from './live.js';
import { showHealth, showProblems } from './station.js';

const [card, screen, pause] = [find('#instrument', HTMLElement), find('#bytes', HTMLElement), find('#pause', HTMLInputElement)];
const name = card.dataset.instrument ?? '';
let bytes = new Uint8Array();

/** @param {number} byte */
const hex = (byte) => byte.toString(16).padStart(2, '0');
/** @param {number} byte */
const printable = (byte) => byte >= 32 && byte < 127;
/** @type {Record<number, string>} */
const ESCAPES = { 9: '\\t', 10: '\\n\n', 13: '\\r', 92: '\\\\' };

function asText() {
  const text = [...bytes].map((byte, i) => {
    const loneReturn = byte === 13 && bytes[i + 1] !== 10;
    return (ESCAPES[byte] ?? (printable(byte) ? String.fromCharCode(byte) : `\\x${hex(byte)}`)) + (loneReturn ? '\n' : '');
  });
  return text.join('');
}

function asHex() {
  const lines = [];
  for (let i = 0; i < bytes.length; i += 16) {
    const row = [...bytes.subarray(i, i + 16)];
    lines.push(`${row.map(hex).join(' ').padEnd(49)}${row.map((byte) => (printable(byte) ? String.fromCharCode(byte) : '·')).join('')}`);
  }
  return lines.join('\n');
}

function show() {
  setText('#bytes', bytes.length ? (chosen('form') === 'hex' ? asHex() : asText()) : 'Nothing has come from this port.');
  screen.scrollTop = screen.scrollHeight;
}

const load = oneAtATime(async () => {
  const data = await request(route`/instruments/${name}/bytes`).then((response) => response.arrayBuffer()).catch(() => undefined);
  if (!data || pause.checked) return; // the banner tells of a daemon that is away
  bytes = new Uint8Array(data);
  show();
});

find('#form', HTMLElement).addEventListener('change', show);
follow((status) => {
  showHealth(card, status?.instruments[name]);
  showProblems((status?.problems ?? []).filter((p) => p.where === `instrument ${name}`));
  if (status && !pause.checked) void load();
});
