import { caveatText, inBrief } from '../../../diff/caveat.ts';
import type { Card } from '../data.ts';
import { badges } from './columns.ts';
import { h, meter, sentence } from './dom.ts';
import { renderMarkdown } from './markdown.ts';

const MAX_LINKS = 100;

export function detailView(card: Card, all: Card[]): (Node | string)[] {
  const links = (ids: string[]): HTMLElement[] =>
    ids.slice(0, MAX_LINKS).map((id) => h('button', { class: 'link', type: 'button', 'data-issue': id }, id));
  const idsOf = (related: (other: Card) => boolean): string[] => all.filter(related).map(({ id }) => id);
  const lines = (texts: (string | undefined)[]): HTMLElement[] =>
    texts.flatMap((text) => (text ? h('div', {}, text) : []));
  const facts: Record<string, HTMLElement[]> = {
    'Held by': lines([card.holder]),
    Assignee: lines([card.assignees.join(', ')]),
    Labels: lines([card.labels.join(', ')]),
    'Deferred until': lines([card.deferred]),
    'Not ready': lines((card.why ?? []).map(sentence)),
    'Done when': lines([card.dod]),
    Acceptance: lines(card.acceptance),
    Scope: card.scope.map((entry) => h('code', {}, entry)),
    Outcome: lines([card.outcome]),
    Caveats: lines(inBrief(card.caveats).map(caveatText)),
    Parent: links(card.parent ? [card.parent] : []),
    Progress: card.progress ? [meter(card.progress.finished, card.progress.total)] : [],
    Children: links(idsOf(({ parent }) => parent === card.id)),
    'Waits for': links(card.blocked_by),
    Blocks: links(idsOf(({ blocked_by }) => blocked_by.includes(card.id))),
    File: [h('code', {}, card.file)],
  };
  const rows = Object.entries(facts).flatMap(([name, values]) =>
    values.length ? [h('dt', {}, name), h('dd', {}, ...values)] : [],
  );
  const status = h('span', { class: 'badge status', 'data-status': card.status }, card.status);
  return [
    h(
      'form',
      { method: 'dialog', class: 'top' },
      h('span', { class: 'id' }, card.id),
      status,
      ...badges(card),
      h('button', { class: 'close', 'aria-label': 'Close' }, '×'),
    ),
    h('h2', { id: 'detail-title' }, card.title),
    h('dl', {}, ...rows),
    h('div', { class: 'markdown' }, renderMarkdown(card.markdown)),
  ];
}
