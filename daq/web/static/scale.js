// Maps an axis' values to pixels, and finds round numbers for its ticks.

import { fixed } from './format.js';

/**
 * @typedef {{name: string, at: number}} Place
 * @typedef {object} Axis
 * @property {string} label
 * @property {boolean} [log]
 * @property {boolean} [whole] ticks fall on whole numbers only
 * @property {number[]} [range] its two ends, in place of the data's
 * @property {Place[]} [ticks] in place of round numbers
 */

/**
 * @param {number} span
 * @param {number} most ticks
 */
function roundStep(span, most) {
  const rough = span / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((m) => m * power >= rough) ?? 10);
}

export class Scale {
  /**
   * @param {Axis} axis
   * @param {number[][]} values all that must fit
   * @param {number} from the pixel of the low end
   * @param {number} to the pixel of the high end
   */
  constructor(axis, values, from, to) {
    this.axis = axis;
    this.from = from;
    this.to = to;
    let [lo, hi] = [Infinity, -Infinity];
    for (const value of axis.range ?? values.flat()) {
      const v = this.#linear(value);
      if (Number.isFinite(v)) [lo, hi] = [Math.min(lo, v), Math.max(hi, v)];
    }
    if (lo > hi) [lo, hi] = [0, 1];
    const margin = hi > lo ? (axis.range ? 0 : (hi - lo) * 0.05) : Math.abs(lo) * 0.05 || 1;
    this.lo = lo === 0 && hi > 0 && !axis.log ? 0 : lo - margin;
    this.hi = hi + margin;
  }

  /** @param {number} value */
  #linear(value) {
    return this.axis.log ? Math.log10(value) : value;
  }

  /** @param {number} value */
  pixel(value) {
    return this.from + ((this.#linear(value) - this.lo) / (this.hi - this.lo)) * (this.to - this.from);
  }

  /** @param {number} pixel */
  value(pixel) {
    const v = this.lo + ((pixel - this.from) / (this.to - this.from)) * (this.hi - this.lo);
    return this.axis.log ? 10 ** v : v;
  }

  /** @param {number} value */
  holds(value) {
    const v = this.#linear(value);
    return v >= this.lo && v <= this.hi;
  }

  /**
   * Writes a value to a little finer than a pixel, however far the axis is zoomed.
   * @param {number} value
   */
  text(value) {
    if (this.axis.log || Math.abs(value) >= 1e12) return String(Number(value.toPrecision(4)));
    return fixed(value, this.axis.whole ? 0 : 4 - Math.floor(Math.log10(this.hi - this.lo)));
  }

  /**
   * @param {number} spacing the fewest pixels between ticks
   * @returns {Place[]}
   */
  ticks(spacing) {
    const most = Math.max(2, Math.abs(this.to - this.from) / spacing);
    const decades = this.axis.log && this.hi - this.lo > 1;
    let last = Infinity;
    return (this.axis.ticks ?? (decades ? this.#decades(most) : this.#steps(most))).filter((tick) => {
      const fits = this.holds(tick.at) && Math.abs(this.pixel(tick.at) - last) >= spacing * 0.45;
      if (fits) last = this.pixel(tick.at);
      return fits;
    });
  }

  /** @param {number} most */
  #steps(most) {
    const [lo, hi] = [this.value(this.from), this.value(this.to)];
    const step = Math.max(roundStep(hi - lo, most), this.axis.whole ? 1 : 0);
    const tiny = Math.max(-lo, hi) < 1e-4 || Math.max(-lo, hi) >= 1e8;
    return Array.from({ length: Math.ceil(most) + 1 }, (_, i) => {
      const at = (Math.ceil(lo / step) + i) * step;
      return { at, name: tiny && at !== 0 ? at.toExponential(1) : fixed(at, -Math.floor(Math.log10(step) + 1e-9)) };
    });
  }

  /** @param {number} most */
  #decades(most) {
    const step = Math.ceil((this.hi - this.lo) / most);
    const ticks = [];
    for (let power = Math.floor(this.lo / step) * step; power <= this.hi; power += step) {
      for (const m of this.hi - this.lo < 2.5 ? [1, 2, 5] : [1]) {
        const at = Number(`${m}e${power}`);
        ticks.push({ at, name: power < -3 || power > 5 ? `${m}e${power}` : String(at) });
      }
    }
    return ticks;
  }
}
