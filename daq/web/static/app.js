// What every page does.

import { oneAtATime } from './api.js';
import './chart.js';
import { find, setText } from './dom.js';
import * as forms from './forms.js';
import * as live from './live.js';
import * as memory from './memory.js';
import * as method from './method.js';
import { refresh } from './regions.js';

/** @param {import('./api.js').Status | null} status */
function showPulse(status) {
  const problems = status?.problems ?? [];
  let [kind, text] = ['good', 'Live'];
  if (!status) [kind, text] = document.body.classList.contains('offline') ? ['bad', 'No contact'] : ['', 'Connecting'];
  if (problems.length) [kind, text] = [problems.some((p) => p.fault) ? 'bad' : 'warn', problems.length > 1 ? `${problems.length} problems` : '1 problem'];
  find('#pulse', HTMLElement).className = `pulse ${kind}`;
  setText('#pulse', text);
}

// The bench is told at once. Other views cost more to render, and can wait a second.
const refreshSoon = document.body.classList.contains('view-rig') ? refresh : oneAtATime(async () => {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, 1000));
});

memory.start();
method.start();
forms.start();
/** @type {number | undefined} */
let reloads;
live.follow((status, changed) => {
  // These views are built from the lab file, and hold nothing typed that is not remembered.
  reloads ??= status?.reloads;
  if (status && status.reloads !== reloads && document.body.matches('.view-lab, .view-rig, .view-instrument')) {
    reloads = status.reloads;
    location.reload();
  }
  showPulse(status);
  if (status && changed) void refreshSoon();
});
live.start();
