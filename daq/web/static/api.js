// Calls to the daemon, and the parts of its JSON that the pages use.

/**
 * @typedef {{value: number, unit: string}} Quantity
 * @typedef {{time: number, force: number, pressure?: number}} Mark
 * @typedef {{series: string, name?: string, batch?: string, condition?: string, operator?: string}} Labels
 * @typedef {Labels & {repeat: boolean, set?: Record<string, Quantity>, choices?: Record<string, string>,
 *   method?: string, fields?: Record<string, string>}} Arming
 * @typedef {{reference: number, raw: number, residual: number}} ReferencePoint
 * @typedef {{date: string, due: string, unit: string, points: ReferencePoint[], worst_residual: Quantity, warnings: string[]}} Calibration
 * @typedef {{name: string, unit: string, from?: string, capacity?: number, calibration?: Calibration}} Channel
 * @typedef {Channel & {value: number | null, raw: number | null, fault?: string}} LiveChannel
 * @typedef {Labels & {id: string, end: string, included: boolean, reason?: string, flags: string[] | null, channels: Channel[],
 *   results: Record<string, Quantity> | null, specimen?: Record<string, Quantity>, marks?: Record<string, Mark>,
 *   departures?: string[], verdict?: string}} Run
 * @typedef {{state: string, arming?: Arming, channels: Record<string, LiveChannel>, time?: string, run?: string,
 *   started?: string, peak?: Quantity, latest?: {run: Run}}} Rig
 * @typedef {{connected: boolean, frames: number, bad_frames: number, rate: number, last_bad_frame?: string, problem?: string}} Health
 * @typedef {{fault: boolean, where: string, text: string, remedy?: string}} Problem
 * @typedef {{reloads: number, rigs: Record<string, Rig>, instruments: Record<string, Health>, problems: Problem[], influx?: {backlog: number},
 *   store: {folder: string, bytes: number, free_bytes: number, pending: number}}} Status
 * @typedef {{unit: string, time: number[], value: number[], samples: number, held?: boolean, factor?: number}} Trace
 * @typedef {{time: number[], displacement: number[], force: number[], pressure?: number[]}} Path
 * @typedef {{kind: string, channel: string, from: number, to: number}} Fault
 * @typedef {{started: string, leads: string, channels: Record<string, Trace>, path?: Path, faults?: Fault[]}} Curve
 */

/**
 * Makes the address of a route, with each inserted value escaped.
 * @param {TemplateStringsArray} parts
 * @param {...(string | number)} values
 */
export function route(parts, ...values) {
  return `/api/v1${String.raw(parts, ...values.map(encodeURIComponent))}`;
}

/**
 * Makes a request, and throws the daemon's own words if it is refused.
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch (cause) {
    throw new Error('rigd did not answer; see that it is running, and try again', { cause });
  }
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `rigd answered ${response.status}`);
}

/**
 * @param {string} url
 * @returns {Promise<any>}
 */
export async function get(url) {
  return (await request(url)).json();
}

/**
 * @param {string} url
 * @param {unknown} body a file, or what is sent as JSON
 * @returns {Promise<any>}
 */
export async function post(url, body) {
  const options = body instanceof Blob ? { body } : { body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } };
  return (await request(url, { method: 'POST', ...options })).json();
}

/** @param {unknown} error */
export function reason(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Wraps slow work so that it never runs twice at once: however many calls come
 * meanwhile, it then runs once more.
 * @param {() => Promise<void>} work
 * @returns {() => Promise<void>}
 */
export function oneAtATime(work) {
  /** @type {Promise<void> | undefined} */
  let running;
  let wanted = false;
  const drain = async () => {
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = undefined;
    }
  };
  return () => {
    wanted = true;
    return (running ??= drain());
  };
}
