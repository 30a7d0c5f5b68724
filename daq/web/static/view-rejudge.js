// Amends the runs that are ticked, and no others that may have come to differ since.

import { post, route } from './api.js';
import { all } from './dom.js';
import { bodyOf, onSubmit } from './forms.js';

const form = document.getElementById('rejudge');
if (form instanceof HTMLFormElement) {
  onSubmit(form, async () => {
    const runs = all('[data-run]:checked', form).map((box) => box.dataset.run);
    if (!runs.length) throw new Error('tick at least one run');
    /** @type {{warnings: string[]}} */
    const { warnings } = await post(route`/rejudge`, { ...bodyOf(form), runs, apply: true });
    if (warnings.length) throw new Error(warnings.join('\n'));
    location.reload();
  });
}
