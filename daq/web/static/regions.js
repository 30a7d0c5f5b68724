// Keeps the parts of a page that are marked data-live as the daemon would now render them.

import { oneAtATime } from './api.js';
import { all, toast } from './dom.js';

/** Each region as it last came, since scripts and users change what is shown. */
const served = new Map(all('[data-live]').map((region) => [region.id, region.innerHTML]));

/** @param {HTMLElement} fresh */
function swap(fresh) {
  const region = document.getElementById(fresh.id);
  if (!region || served.get(fresh.id) === fresh.innerHTML) return false;
  served.set(fresh.id, fresh.innerHTML);
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  region.replaceChildren(...fresh.childNodes);
  if (focused) {
    // Focus stays in the region, but never moves to a button that does something else.
    region.tabIndex = -1;
    (document.getElementById(focused.id) ?? region).focus({ preventScroll: true });
  }
  return true;
}

/** Fetches the page again. The document gets a "refreshed" event if a region changed. */
export const refresh = oneAtATime(async () => {
  if (served.size < 2) return; // the layout's own is not worth a request
  const html = await fetch(location.pathname + location.search).then((response) => response.text()).catch(() => '');
  const fresh = new DOMParser().parseFromString(html, 'text/html');
  const failure = fresh.getElementById('failure')?.textContent;
  if (failure) return toast(`This page is out of date. ${failure}`, true);
  const units = fresh.body.dataset.conversions;
  if (units && units !== document.body.dataset.conversions) return location.reload();
  if (all('[data-live]', fresh).filter(swap).length > 0) document.dispatchEvent(new Event('refreshed'));
});
