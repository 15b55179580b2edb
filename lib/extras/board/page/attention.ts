import type { Item, Part } from '../../../cli/status-page.ts';
import { h } from './dom.ts';

function itemElement({ id, issue, title, details, command, serious }: Item): HTMLElement {
  return h(
    'li',
    { class: serious ? 'serious' : undefined },
    issue ? h('button', { class: 'link', 'data-issue': issue, type: 'button' }, id) : h('span', { class: 'id' }, id),
    h('strong', {}, title),
    h('code', {}, command),
    ...details.map((detail) => h('p', {}, detail)),
  );
}

/** One part of `arm status`, or nothing if it is empty. */
export function partView(name: string, { total, items }: Part): HTMLElement[] {
  const heading = h('h2', {}, name, h('span', { class: 'count' }, String(total)));
  const rest =
    total > items.length && h('p', { class: 'why' }, 'See them all with ', h('code', {}, 'arm status --limit 0'));
  return total ? [h('section', { 'aria-label': name }, heading, h('ul', {}, ...items.map(itemElement)), rest)] : [];
}
