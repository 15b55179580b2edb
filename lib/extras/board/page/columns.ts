import { isSerious, kindsOf } from '../../../diff/caveat.ts';
import type { Card } from '../data.ts';
import { h, meter, sentence } from './dom.ts';

const COLUMNS = ['draft', 'open', 'in-progress', 'blocked', 'done', 'merged', 'cancelled'];
const ALWAYS = ['open', 'in-progress', 'done'];
const PAGE = 40;
const MAX_STORIES = 6;

export function badges(card: Card): HTMLElement[] {
  const badge = (kind: string, text: string): HTMLElement => h('span', { class: `badge ${kind}` }, text);
  const urgent = card.priority === 'critical' || card.priority === 'high';
  return [
    ...(card.type === 'task' || card.id.startsWith(card.type) ? [] : [badge('type', card.type)]),
    ...(urgent ? [badge(card.priority, card.priority)] : []),
    ...(card.rank ? [badge('ready', 'ready')] : []),
    ...(card.deferred ? [badge('deferred', 'deferred')] : []),
    ...kindsOf(card.caveats).map((kind) => badge(isSerious({ kind, detail: '' }) ? 'critical' : 'type', kind)),
  ];
}

function tags({ labels, assignees }: Card): HTMLElement | undefined {
  const all = [
    ...labels.map((label) => h('span', { class: 'badge label' }, label)),
    ...assignees.map((name) => h('span', { class: 'badge assignee' }, `@${name.replace(/^@/, '')}`)),
  ];
  return all.length ? h('span', { class: 'top' }, ...all) : undefined;
}

function cardElement(card: Card): HTMLElement {
  const { id, title, holder, why, progress } = card;
  return h(
    'button',
    { class: 'card', 'data-issue': id, type: 'button' },
    h('span', { class: 'top' }, h('span', { class: 'id' }, id), ...badges(card)),
    h('span', { class: 'title' }, title),
    tags(card),
    holder && h('span', { class: 'holder' }, holder),
    why?.[0] && h('span', { class: 'why' }, sentence(why[0])),
    progress && meter(progress.finished, progress.total),
  );
}

/** Cards are added a page at a time, so that thousands cost no more than dozens. */
function column(status: string, cards: Card[]): HTMLElement {
  const list = h('div', { class: 'cards' });
  const more = h('button', { class: 'more', type: 'button' });
  const addPage = (): void => {
    list.append(...cards.slice(list.children.length, list.children.length + PAGE).map(cardElement));
    more.textContent = `Show more (${cards.length - list.children.length} left)`;
    more.hidden = list.children.length === cards.length;
  };
  more.addEventListener('click', () => {
    const first = list.children.length;
    addPage();
    (list.children[first] as HTMLElement | undefined)?.focus();
  });
  addPage();
  const heading = h('h2', {}, sentence(status.replace('-', ' ')), h('span', { class: 'count' }, String(cards.length)));
  return h('section', { class: 'column', 'data-status': status }, heading, list, more);
}

const ARROW_MOVES: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

function moveFocus(board: HTMLElement, event: KeyboardEvent): void {
  const [across, down] = ARROW_MOVES[event.key] ?? [];
  const grid = [...board.querySelectorAll('.cards')].map((list) => [...list.children]).filter((cards) => cards.length);
  const at = grid.findIndex((cards) => cards.includes(event.target as Element));
  const cards = grid[at + (across ?? 0)];
  if (down === undefined || at < 0 || !cards) return;
  event.preventDefault();
  const row = (grid[at]?.indexOf(event.target as Element) ?? 0) + down;
  (cards[Math.max(0, Math.min(row, cards.length - 1))] as HTMLElement).focus();
}

/** A few open stories stand above the columns, as the progress of what is in them. */
export function columnsView(all: Card[]): HTMLElement {
  const stories = all.filter(({ progress, status }) => progress && status === 'open').slice(0, MAX_STORIES);
  const cards = all.filter((card) => !stories.includes(card));
  const sortKey = ({ rank, progress }: Card): number => rank ?? (progress ? 2e9 : 1e9);
  const columns = COLUMNS.map(
    (status) =>
      [status, cards.filter((card) => card.status === status).sort((a, b) => sortKey(a) - sortKey(b))] as const,
  );
  const board = h(
    'div',
    { class: 'columns' },
    ...columns
      .filter(([status, own]) => own.length || ALWAYS.includes(status))
      .map(([status, own]) => column(status, own)),
  );
  board.addEventListener('keydown', (event) => moveFocus(board, event));
  return h('div', {}, h('div', { class: 'stories' }, ...stories.map(cardElement)), board);
}
