import { nameKey } from '../../../issues/model/names.ts';
import type { BoardData, Card } from '../data.ts';
import { partView } from './attention.ts';
import { columnsView } from './columns.ts';
import { detailView } from './detail.ts';
import { h, meter } from './dom.ts';
import { graphView } from './graph.ts';

const RELOAD_MS = 5000;

const data: BoardData = JSON.parse(document.getElementById('data')?.textContent ?? '');
const byId = new Map(data.cards.map((card) => [card.id, card]));
const searchTexts = new Map(
  data.cards.map((card) => [
    card,
    [
      card.id,
      card.title,
      card.dod,
      card.holder,
      card.outcome,
      ...card.labels,
      ...card.assignees,
      ...card.scope,
      card.markdown,
    ]
      .join('\n')
      .toLowerCase(),
  ]),
);

/** It lives in the address, so that a reload keeps it. */
const state = new URLSearchParams(location.hash.slice(1));
const main = h('main');
const dialog = h('dialog', { 'aria-labelledby': 'detail-title' });
const tally = h('span', { class: 'tally', role: 'status' });

function remember(key: string, value: string): void {
  if (value) state.set(key, value);
  else state.delete(key);
  history.replaceState(null, '', `#${state}`);
}

function isUnder(card: Card | undefined, root: string, depth = 0): boolean {
  return (
    card !== undefined && depth < 100 && (card.id === root || isUnder(byId.get(card.parent ?? ''), root, depth + 1))
  );
}

function visibleCards(): Card[] {
  const words = (state.get('q') ?? '').toLowerCase().split(/\s+/);
  const [under, show] = [state.get('under'), state.get('show')];
  const shows = (card: Card): boolean =>
    !show || [card.type, card.priority, card.rank && 'ready', card.deferred && 'deferred'].includes(show);
  const hasChosen = (key: string, names: string[]): boolean =>
    !state.get(key) || names.some((name) => nameKey(name) === state.get(key));
  return data.cards.filter(
    (card) =>
      shows(card) &&
      hasChosen('label', card.labels) &&
      hasChosen('assignee', card.assignees) &&
      (!under || isUnder(card, under)) &&
      words.every((word) => searchTexts.get(card)?.includes(word)),
  );
}

const tabs = ['board', 'graph'].map((view) => {
  const tab = h('button', { type: 'button' }, view === 'board' ? 'Board' : 'Graph');
  tab.addEventListener('click', () => rememberAndRender('view', view));
  return [view, tab] as const;
});

function render(): void {
  const cards = visibleCards();
  const view = state.get('view') ?? 'board';
  for (const [name, tab] of tabs) tab.setAttribute('aria-pressed', String(name === view));
  const ready = cards.filter(({ rank }) => rank).length;
  const held = cards.filter(({ holder }) => holder).length;
  tally.textContent = `${cards.length} ${cards.length === 1 ? 'issue' : 'issues'} · ${ready} ready · ${held} held`;
  const empty = h('p', { class: 'empty' }, data.cards.length ? 'No issue matches.' : 'There are no issues yet.');
  if (!cards.length) main.replaceChildren(empty);
  else main.replaceChildren(view === 'graph' ? graphView(cards, data.critical) : columnsView(cards));
}

function rememberAndRender(key: string, value: string): void {
  remember(key, value);
  render();
}

function openIssue(id: string | null | undefined): void {
  const card = byId.get(id ?? '');
  if (!card) return;
  remember('issue', card.id);
  dialog.replaceChildren(...detailView(card, data.cards));
  if (dialog.open) dialog.querySelector<HTMLElement>('.close')?.focus();
  else dialog.showModal();
}

function select(key: string, label: string, options: [value: string, text: string][]): HTMLElement {
  const element = h('select', { 'aria-label': label }, ...options.map(([value, text]) => h('option', { value }, text)));
  element.value = state.get(key) ?? '';
  element.addEventListener('change', () => rememberAndRender(key, element.value));
  return element;
}

/** A store that uses no such names gets no menu for them. */
function nameSelect(key: string, label: string, names: string[]): HTMLElement[] {
  // The chosen name stays on offer when its last issue loses it, so that it can be unchosen.
  const keys = [...new Set([...names.map(nameKey), state.get(key) ?? ''])].filter(Boolean).sort();
  const options = keys.map((name): [string, string] => [name, name]);
  return keys.length ? [select(key, label, [['', `All ${key}s`], ...options])] : [];
}

function planStrip({ title, status, next, phases }: BoardData['plans'][number]): HTMLElement {
  const done = phases.filter((phase) => phase.status === 'complete').length;
  const steps = phases
    .slice(0, 12)
    .map((phase) => h('span', { class: `phase ${phase.status}`, title: phase.status }, phase.title));
  const heading = h(
    'span',
    { class: 'top' },
    h('strong', {}, title),
    h('span', { class: 'badge' }, status),
    meter(done, phases.length),
  );
  return h(
    'section',
    { class: 'plan' },
    heading,
    h('span', { class: 'phases' }, ...steps),
    next && h('span', { class: 'why' }, `Next: ${next}`),
  );
}

const search = h('input', {
  type: 'search',
  placeholder: 'Search  ( / )',
  'aria-label': 'Search',
  value: state.get('q') ?? '',
});
search.addEventListener('input', () => rememberAndRender('q', search.value));

const theme = h('button', { type: 'button', 'aria-label': 'Switch between light and dark' }, '◐');
const applyTheme = (): void =>
  document.documentElement.style.setProperty('color-scheme', state.get('theme') ?? 'light dark');
theme.addEventListener('click', () => {
  const dark =
    (state.get('theme') ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light')) === 'dark';
  remember('theme', dark ? 'light' : 'dark');
  applyTheme();
});

const kinds = [...new Set([...data.cards.map(({ priority }) => priority), ...data.cards.map(({ type }) => type)])];
const containers = data.cards.filter(({ progress }) => progress).slice(0, 500);
const controls = [
  search,
  select('show', 'Filter', [
    ['', 'All issues'],
    ['ready', 'Ready'],
    ['deferred', 'Deferred'],
    ...kinds.map((kind): [string, string] => [kind, kind]),
  ]),
  ...nameSelect(
    'label',
    'Label',
    data.cards.flatMap(({ labels }) => labels),
  ),
  ...nameSelect(
    'assignee',
    'Assignee',
    data.cards.flatMap(({ assignees }) => assignees),
  ),
  select('under', 'Story', [
    ['', 'All stories'],
    ...containers.map(({ id, title }): [string, string] => [id, `${id}: ${title.slice(0, 40)}`]),
  ]),
];

document.title = `${data.name} · Armature`;
document.body.append(
  h('header', {}, h('h1', {}, data.name), h('nav', {}, ...tabs.map(([, tab]) => tab)), tally, ...controls, theme),
  ...data.unreadable.slice(0, 10).map((line) => h('p', { class: 'unreadable' }, line)),
  h('div', { class: 'attention' }, ...partView('Needs you', data.needs_you), ...partView('To review', data.to_review)),
  ...data.plans.slice(0, 5).map(planStrip),
  main,
  h('footer', {}, `Written by Armature at ${new Date(data.written).toLocaleString()}`),
  dialog,
);

const issueAt = (event: Event): string | undefined =>
  (event.target as Element).closest?.('[data-issue]')?.getAttribute('data-issue') ?? undefined;
document.addEventListener('click', (event) => openIssue(issueAt(event)));
document.addEventListener('keydown', (event) => {
  const activates = event.target instanceof SVGElement && (event.key === 'Enter' || event.key === ' ');
  if (!activates && (event.key !== '/' || event.target === search || dialog.open)) return;
  event.preventDefault();
  if (activates) openIssue(issueAt(event));
  else search.focus();
});
dialog.addEventListener('close', () => remember('issue', ''));
if (data.live)
  setInterval(() => dialog.open || document.activeElement !== document.body || location.reload(), RELOAD_MS);

applyTheme();
render();
openIssue(state.get('issue'));
