// Numbers and names as the pages write them.

/** What stands where there is no reading. */
export const NONE = '–';

/**
 * Writes so many decimals, and no minus before a zero.
 * @param {number} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  const text = Math.abs(value).toFixed(Math.max(0, Math.min(decimals, 12)));
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

/**
 * Writes so many significant digits, or every digit of a larger whole number.
 * @param {number} value
 * @param {number} [digits]
 */
export function figure(value, digits = 4) {
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size < 1e-4 || size >= 1e10) return value.toExponential(digits - 1);
  return fixed(value, digits - 1 - Math.floor(Math.log10(size)));
}

/** @type {Record<string, {from: string, to: string, factor: number} | undefined>} by a quantity's name, or else by its stored unit */
const conversions = JSON.parse(document.body.dataset.conversions ?? '{}');

/**
 * Returns the unit that the daemon shows a quantity in, and the factor from its stored unit.
 * @param {string} stored
 * @param {string} [name] such as "stress"
 */
export function shown(stored, name = '') {
  const found = [conversions[name], conversions[stored]].find((c) => c?.from === stored);
  return { unit: found?.to ?? stored, factor: found?.factor ?? 1 };
}

/**
 * @param {import('./api.js').Quantity} q
 * @param {string} [name]
 */
export function quantity(q, name) {
  const { unit, factor } = shown(q.unit, name);
  return `${figure(q.value * factor)} ${unit}`.trim();
}

/**
 * Writes a live value of a channel, in the unit that is shown. Its decimals go by the capacity, so the digits stand still.
 * @param {number} value
 * @param {import('./api.js').Channel} [channel]
 */
export function reading(value, channel) {
  const { factor } = shown(channel?.unit ?? '', channel?.name);
  return fixed(value * factor, channel?.capacity ? 3 - Math.floor(Math.log10(channel.capacity * factor)) : 2 - Math.round(Math.log10(factor)));
}

/** @param {number} n */
export function count(n) {
  return String(n).replace(/\B(?=(\d{3})+$)/g, '\u202f');
}

/** @param {number} n */
export function bytes(n) {
  return n >= 1e9 ? `${fixed(n / 1e9, 1)} GB` : `${fixed(n / 1e6, 1)} MB`;
}

/** @param {number} seconds */
export function elapsed(seconds) {
  const s = Math.max(0, Math.floor(seconds));
  if (s < 60) return `${s} s`;
  if (s < 3600) return `${Math.floor(s / 60)} min ${s % 60} s`;
  if (s < 172800) return `${Math.floor(s / 3600)} h ${Math.floor(s / 60) % 60} min`;
  return `${Math.floor(s / 86400)} days ${Math.floor(s / 3600) % 24} h`;
}

/** @param {string} text */
export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} name such as "gauge_length" */
export function label(name) {
  return capital(name.replaceAll('_', ' '));
}

/**
 * Reads "25.4" or "1 in". A comma is refused, since "1,250" has two readings.
 * @param {string} text
 * @param {string} unit that of a bare number
 * @returns {import('./api.js').Quantity}
 */
export function parseQuantity(text, unit) {
  const match = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,][^,]*)?$/.exec(text.trim());
  if (!match || !Number.isFinite(Number(match[1]))) {
    throw new Error(`"${text}" is not a number; write it with a point, as in 25.4 or 25.4 ${unit}`);
  }
  return { value: Number(match[1]), unit: match[2] ?? unit };
}
