// Draws a chart as SVG. It is the Chart of package display, with what only a live page needs.

import { el } from './dom.js';
import { Scale } from './scale.js';

/**
 * @typedef {import('./scale.js').Place} Place
 * @typedef {object} Line
 * @property {string} name
 * @property {number[] | null} x
 * @property {number[] | null} y
 * @property {'points' | 'rings' | 'both' | 'dashed' | 'bars' | 'steps'} [style] a plain line if absent
 * @property {'bold' | 'thin' | 'faint' | 'left-out'} [tone] by its place if absent
 * @property {number} [place] in place of its own, so that several lines share a tone
 * @property {string} [group] what the legend calls it, with others like it
 * @property {string[]} [notes] what the cursor says of each point, in place of its y
 * @typedef {object} Chart
 * @property {string} title
 * @property {import('./scale.js').Axis} x
 * @property {import('./scale.js').Axis} y
 * @property {Line[]} lines
 * @property {Place[]} [uprights] named values of x
 * @property {Place[]} [levels] named values of y
 * @property {{name: string, x: number, y: number}[]} [marks]
 * @property {{name: string, from: number, to: number, picked?: boolean}[]} [bands]
 * @property {string} [empty] what it says while it has no points
 * @typedef {{x: Scale, y: Scale}} Scales
 */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {'start' | 'middle' | 'end'} anchor
 * @param {string} [kind]
 */
function caption(text, x, y, anchor, kind = '') {
  return svg('text', { x, y, 'text-anchor': anchor, class: kind }, text);
}

/** @param {Line} line */
const unjoined = (line) => line.style === 'points' || line.style === 'rings';

/** Each tone has its own shape of point, as it has its own dashes. */
const SHAPES = ['m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0', 'm-4.5 -4.5h9v9h-9z', 'm0 -6l6 6l-6 6l-6 -6z', 'm0 -6l6 10h-12z'];

/**
 * @param {Line} line
 * @param {number} place
 * @param {number[][]} points in pixels
 * @param {number} floor the pixel on which bars stand
 */
function trace(line, place, points, floor) {
  const group = svg('g', { class: line.tone ?? `tone-${(line.place ?? place) % 6}` });
  const at = points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
  if (line.style === 'bars') {
    const width = Math.max(1, (points.length > 1 ? Math.abs(points[1][0] - points[0][0]) : 20) - 1);
    group.append(svg('path', { class: 'bars', d: points.map(([x, y]) => `M${x - width / 2} ${floor}V${y}h${width}V${floor}z`).join('') }));
  } else if (!unjoined(line) && points.length) {
    const d = line.style === 'steps' ? `M${at[0]}${points.map(([x, y]) => `H${x}V${y}`).join('')}` : `M${at.join('L')}`;
    group.append(svg('path', { class: 'trace', d }));
  }
  if (unjoined(line) || line.style === 'both') {
    group.append(svg('path', { class: 'dots', d: at.map((p) => `M${p}${SHAPES[line.tone ? 0 : place % SHAPES.length]}`).join('') }));
  }
  return group;
}

/**
 * @param {Chart} chart
 * @param {number} width
 * @param {number} height
 * @returns {Scales}
 */
export function scalesOf(chart, width, height) {
  const places = (/** @type {Place[] | undefined} */ list) => list?.map((p) => p.at) ?? [];
  const floor = chart.lines.some((line) => line.style === 'bars') ? [0] : [];
  const y = new Scale(chart.y, [...chart.lines.map((line) => line.y ?? []), places(chart.levels), floor], height - 44, 28);
  const left = 16 + 8.5 * Math.max(3, ...y.ticks(44).map((tick) => tick.name.length));
  return { x: new Scale(chart.x, [...chart.lines.map((line) => line.x ?? []), places(chart.uprights)], left, width - 14), y };
}

/**
 * @param {Chart} chart
 * @param {Scales} scales
 */
function axes(chart, { x, y }) {
  return [
    ...y.ticks(44).flatMap((tick) => [
      svg('path', { class: 'grid', d: `M${x.from} ${y.pixel(tick.at)}H${x.to}` }), caption(tick.name, x.from - 8, y.pixel(tick.at) + 5, 'end')]),
    ...x.ticks(84).flatMap((tick) => [
      svg('path', { class: 'grid', d: `M${x.pixel(tick.at)} ${y.from}V${y.to}` }), caption(tick.name, x.pixel(tick.at), y.from + 19, 'middle')]),
    svg('path', { class: 'frame', d: `M${x.from} ${y.to}V${y.from}H${x.to}` }),
    caption(chart.y.label, 0, 16, 'start', 'axis-label'),
    caption(chart.x.label, (x.from + x.to) / 2, y.from + 39, 'middle', 'axis-label'),
  ];
}

/**
 * @param {Chart} chart
 * @param {Scales} scales
 */
function annotations(chart, { x, y }) {
  /** @type {number[][]} */
  const taken = [];
  /** Names a point on the side that has room, clear of the names before it. */
  const name = (/** @type {string} */ text, /** @type {number} */ px, /** @type {number} */ py) => {
    const width = 8.5 * text.length;
    const left = px + width + 10 > x.to ? px - 9 - width : px + 9;
    let top = Math.max(py, y.to + 12);
    while (taken.some(([l, r, t]) => left < r && left + width > l && Math.abs(t - top) < 16)) top += py > (y.from + y.to) / 2 ? -17 : 17;
    taken.push([left, left + width, top]);
    return left < px ? caption(text, px - 9, top, 'end', 'name') : caption(text, left, top, 'start', 'name');
  };
  return [
    ...(chart.bands ?? []).flatMap((band) => {
      const [from, to] = [Math.max(x.from, x.pixel(band.from)), Math.min(x.to, x.pixel(band.to))];
      if (!(to >= from)) return [];
      return [svg('path', { class: band.picked ? 'picked' : 'band', d: `M${from} ${y.from}V${y.to}H${Math.max(to, from + 2)}V${y.from}z` }), name(band.name, from, y.to)];
    }),
    ...(chart.uprights ?? []).filter((p) => x.holds(p.at)).flatMap((p) => [
      svg('path', { class: 'rule', d: `M${x.pixel(p.at)} ${y.from}V${y.to}` }), name(p.name, x.pixel(p.at), y.to)]),
    ...(chart.levels ?? []).flatMap((p) => [
      svg('path', { class: 'rule', d: `M${x.from} ${y.pixel(p.at)}H${x.to}` }), name(p.name, x.from, y.pixel(p.at) - 7)]),
    ...(chart.marks ?? []).filter((m) => x.holds(m.x) && y.holds(m.y)).flatMap((m) => [
      svg('circle', { class: 'mark', cx: x.pixel(m.x), cy: y.pixel(m.y), r: 5 }), name(m.name, x.pixel(m.x), y.pixel(m.y) - 8)]),
  ];
}

/**
 * Returns a line's points in pixels. One that an axis cannot show is not finite.
 * @param {Line} line
 * @param {Scales} scales
 */
export function pixelsOf(line, { x, y }) {
  return (line.x ?? []).map((value, i) => [x.pixel(value), y.pixel(line.y?.[i] ?? NaN)]);
}

/**
 * @param {Chart} chart
 * @param {Scales} scales
 * @returns {Element[]}
 */
export function draw(chart, scales) {
  const { x, y } = scales;
  if (!chart.lines.some((line) => line.x?.length)) {
    return [caption(chart.empty ?? 'Nothing to draw', (x.from + x.to) / 2, (y.from + y.to) / 2, 'middle', 'nothing')];
  }
  // An inner svg clips what lies beyond the axes, and leaves room for a point on one.
  const room = chart.x.range || chart.y.range ? 1 : 7;
  const box = [x.from - room, y.to - room, Math.max(1, x.to - x.from) + 2 * room, Math.max(1, y.from - y.to) + 2 * room];
  const plot = svg('svg', { x: box[0], y: box[1], width: box[2], height: box[3], viewBox: box.join(' ') },
    ...chart.lines.map((line, i) => trace(line, i, pixelsOf(line, scales).filter(([px, py]) => Number.isFinite(px + py)), y.from)));
  return [...axes(chart, scales), plot, ...annotations(chart, scales)];
}

/** @param {Chart} chart */
export function legend(chart) {
  const entries = new Map(chart.lines.map((line, i) => {
    const points = unjoined(line) || line.style === 'bars' ? [[15, line.style === 'bars' ? 0 : 6]] : [[-9, 6], [15, 6], [39, 6]];
    return [line.group ?? line.name, svg('svg', { 'aria-hidden': 'true' }, trace(line, i, points, 12))];
  }));
  return chart.lines.length < 2 && !chart.lines[0]?.group ? [] : [...entries].map(([name, sample]) => el('span', {}, sample, name));
}
