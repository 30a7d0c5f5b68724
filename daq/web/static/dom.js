// Small helpers for finding and making elements. Text only ever enters as text.

/**
 * Finds an element that the page's template promises.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {HTMLElement[]}
 */
export function all(selector, within = document) {
  return [...within.querySelectorAll(selector)].filter((e) => e instanceof HTMLElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * Sets an element's text, and leaves it alone if that is unchanged, so that
 * screen readers do not repeat it and a selection survives.
 * @param {string} selector
 * @param {string} text
 * @param {ParentNode} [within]
 */
export function setText(selector, text, within = document) {
  const element = within.querySelector(selector);
  if (element && element.textContent !== text) element.textContent = text;
}

/**
 * @param {'good' | 'warn' | 'bad'} kind
 * @param {...(Node | string)} content
 */
export function notice(kind, ...content) {
  return el('p', { class: `notice ${kind}` }, ...content);
}

/**
 * @param {string[]} header
 * @param {(Node | string)[][]} rows
 */
export function table(header, rows) {
  const head = el('thead', {}, el('tr', {}, ...header.map((text) => el('th', {}, text))));
  const body = el('tbody', {}, ...rows.map((row) => el('tr', {}, ...row.map((cell) => el('td', {}, cell)))));
  return el('div', { class: 'scroll' }, el('table', {}, head, body));
}

/**
 * @param {string} text
 * @param {() => void} action
 */
export function button(text, action) {
  const made = el('button', { type: 'button' }, text);
  made.addEventListener('click', action);
  return made;
}

/**
 * Returns the value of a group's checked radio button.
 * @param {string} name
 */
export function chosen(name) {
  const radio = document.querySelector(`input[name="${name}"]:checked`);
  return radio instanceof HTMLInputElement ? radio.value : undefined;
}

let toastTimer = 0;

/**
 * Says something for a moment at the foot of the screen.
 * @param {string} text
 * @param {boolean} [bad]
 */
export function toast(text, bad = false) {
  const box = find('#toast', HTMLElement);
  box.textContent = text;
  box.classList.toggle('bad', bad);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.replaceChildren(), bad ? 12000 : 3500);
}
