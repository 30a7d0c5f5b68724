// <rigd-chart>: a chart with a cursor, for pointer and keyboard alike. It draws
// its data-chart attribute, or what show() is given. If it is "selectable", a
// drag across it sends a "pick" event with the two values of x.

import { el } from './dom.js';
import { draw, legend, pixelsOf, scalesOf, svg } from './drawing.js';

/** @typedef {import('./drawing.js').Chart} Chart */

export class ChartElement extends HTMLElement {
  /** @type {Chart | undefined} */
  #chart;
  /** @type {import('./drawing.js').Scales | undefined} */
  #scales;
  /** @type {{line: number, point: number} | undefined} */
  #cursor;
  /** @type {number | undefined} the pixel at which a drag began */
  #dragFrom;
  #picture = svg('svg', { 'aria-hidden': 'true' });
  #overlay = svg('g', {});
  #readout = el('output', {});
  #plot = el('div', { class: 'plot' }, this.#picture, this.#readout);
  #foot = el('div', { class: 'foot' });
  #resizes = new ResizeObserver(() => this.#draw());

  constructor() {
    super();
    this.#plot.addEventListener('pointerdown', (event) => this.#press(event));
    this.#plot.addEventListener('pointermove', (event) => this.#move(event));
    this.#plot.addEventListener('pointerup', (event) => this.#release(event));
    this.#plot.addEventListener('pointercancel', () => { this.#dragFrom = undefined; });
    this.#plot.addEventListener('pointerleave', (event) => { if (event.pointerType === 'mouse') this.#point(undefined); });
    this.addEventListener('keydown', (event) => this.#key(event));
  }

  connectedCallback() {
    this.tabIndex = 0;
    this.role = 'group';
    this.replaceChildren(this.#plot, this.#foot);
    if (this.dataset.chart) this.show(JSON.parse(this.dataset.chart));
    this.#resizes.observe(this.#plot);
  }

  disconnectedCallback() {
    this.#resizes.disconnect();
  }

  /** @param {Chart} chart */
  show(chart) {
    const kept = this.cursor;
    this.#chart = chart;
    this.ariaLabel = `${chart.title}: ${chart.y.label} against ${chart.x.label}. The arrow keys read its points.`;
    this.#foot.replaceChildren(...legend(chart));
    const point = kept && this.#cursor ? chart.lines[this.#cursor.line]?.x?.indexOf(kept.x) ?? -1 : -1;
    this.#cursor = this.#cursor && point >= 0 ? { line: this.#cursor.line, point } : undefined;
    this.#draw();
  }

  /** The point under the cursor, and its place in its line. */
  get cursor() {
    const line = this.#cursor && this.#chart?.lines[this.#cursor.line];
    if (!this.#cursor || !line?.x || !line.y) return undefined;
    return { line, index: this.#cursor.point, x: line.x[this.#cursor.point], y: line.y[this.#cursor.point] };
  }

  #draw() {
    if (!this.#chart || !this.#plot.clientWidth) return;
    this.#scales = scalesOf(this.#chart, this.#plot.clientWidth, this.#plot.clientHeight);
    this.#picture.replaceChildren(...draw(this.#chart, this.#scales), this.#overlay);
    this.#point(this.#cursor);
  }

  /** @param {{line: number, point: number} | undefined} cursor */
  #point(cursor) {
    this.#cursor = cursor;
    const [at, chart] = [this.cursor, this.#chart];
    this.#overlay.replaceChildren();
    this.#readout.textContent = '';
    if (!at || !chart || !this.#scales) return;
    const { x, y } = this.#scales;
    if (x.holds(at.x) && y.holds(at.y)) {
      this.#overlay.append(
        svg('path', { class: 'cursor', d: `M${x.pixel(at.x)} ${y.from}V${y.to}` }),
        svg('circle', { class: 'mark', cx: x.pixel(at.x), cy: y.pixel(at.y), r: 6 }));
    }
    const parts = [`${chart.x.label} ${x.text(at.x)}`, at.line.notes?.[at.index] ?? `${chart.y.label} ${y.text(at.y)}`];
    this.#readout.textContent = (chart.lines.length > 1 ? [at.line.name, ...parts] : parts).join(' · ');
  }

  /** @param {PointerEvent} event */
  #place(event) {
    const box = this.#plot.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {PointerEvent} event */
  #press(event) {
    this.#move(event);
    if (!this.hasAttribute('selectable') || event.button !== 0) return;
    [this.#dragFrom] = this.#place(event);
    this.#plot.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const [scales, lines, [px, py]] = [this.#scales, this.#chart?.lines ?? [], this.#place(event)];
    if (!scales) return;
    if (this.#dragFrom !== undefined) {
      this.#overlay.replaceChildren(svg('path', { class: 'picked', d: `M${this.#dragFrom} ${scales.y.from}V${scales.y.to}H${px}V${scales.y.from}z` }));
      return;
    }
    // Along a lone curve the cursor follows x; among several, height picks the curve.
    const weight = lines.length > 1 ? 1 : 0.02;
    let nearest;
    let least = Infinity;
    for (const [line, drawn] of lines.entries()) {
      for (const [point, [x, y]] of pixelsOf(drawn, scales).entries()) {
        const distance = Math.hypot(x - px, weight * (y - py));
        if (distance < least) [least, nearest] = [distance, { line, point }];
      }
    }
    this.#point(nearest);
  }

  /** @param {PointerEvent} event */
  #release(event) {
    const [from, [to], x] = [this.#dragFrom, this.#place(event), this.#scales?.x];
    this.#dragFrom = undefined;
    this.#point(this.#cursor);
    if (from === undefined || !x || Math.abs(to - from) < 8) return;
    this.dispatchEvent(new CustomEvent('pick', { detail: [x.value(Math.min(from, to)), x.value(Math.max(from, to))] }));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const lines = this.#chart?.lines ?? [];
    if (!lines.length || event.altKey || event.ctrlKey || event.metaKey) return;
    let { line, point } = this.#cursor ?? { line: lines.length - 1, point: -1 };
    const stride = event.shiftKey ? 25 : 1;
    switch (event.key) {
      case 'ArrowLeft': point -= stride; break;
      case 'ArrowRight': point += stride; break;
      case 'ArrowUp': line = (line + 1) % lines.length; break;
      case 'ArrowDown': line = (line + lines.length - 1) % lines.length; break;
      case 'Home': point = 0; break;
      case 'End': point = Infinity; break;
      case 'Escape': return this.#point(undefined);
      default: return;
    }
    event.preventDefault();
    const length = lines[line].x?.length ?? 0;
    this.#point(length ? { line, point: Math.max(0, Math.min(point, length - 1)) } : undefined);
  }
}

customElements.define('rigd-chart', ChartElement);
