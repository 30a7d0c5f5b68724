// Writes a stored series into the study's text.

import { find, toast } from './dom.js';

/**
 * Returns a study with a variable defined by a line, in place of its line or table so far.
 * @param {string} text
 * @param {string} variable
 * @param {string} definition
 */
function define(text, variable, definition) {
  let table = '';
  const lines = text.split('\n').filter((line) => {
    table = /^\s*\[+\s*([\w.-]+)\s*\]/.exec(line)?.[1] ?? table;
    const own = `${table}.`.startsWith(`variables.${variable}.`);
    return !own && !(table === 'variables' && /^\s*(\w+)\s*[=.]/.exec(line)?.[1] === variable);
  });
  const heading = lines.findIndex((line) => /^\s*\[\s*variables\s*\]/.test(line));
  if (heading < 0) lines.push('[variables]', definition);
  else lines.splice(heading + 1, 0, definition);
  return lines.join('\n');
}

/** @param {HTMLSelectElement} series */
function offer(series) {
  const [text, variable] = [find('#text', HTMLTextAreaElement), find('#variable', HTMLInputElement)];
  const usual = () => series.selectedOptions[0].dataset;
  const suggest = () => { variable.value = usual().variable ?? ''; };
  series.addEventListener('change', suggest);
  find('#use-series', HTMLButtonElement).addEventListener('click', () => {
    const name = variable.value.trim();
    if (!/^[A-Za-z_]\w*$/.test(name)) return toast('Name the variable with letters, digits and underscores.', true);
    const definition = `${name} = { dist = "${usual().dist}", series = ${JSON.stringify(series.value)} }`;
    text.value = define(text.value, name, definition);
    toast(`${name} now comes from ${series.value} alone.`);
  });
  suggest();
}

const series = document.getElementById('series');
if (series instanceof HTMLSelectElement) offer(series);
