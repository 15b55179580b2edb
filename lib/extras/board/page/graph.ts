import { graphlib, layout } from '@dagrejs/dagre';
import type { Card } from '../data.ts';
import { h, svg } from './dom.ts';

const MAX_NODES = 200;
const [WIDTH, HEIGHT] = [220, 54];

interface Point {
  x: number;
  y: number;
}

/** The critical path first, then unfinished work, and then the finished issues that it waited for. */
function cardsToDraw(cards: Card[], critical: string[]): { shown: Card[]; total: number } {
  const left = cards.filter(({ status }) => !['done', 'merged', 'cancelled'].includes(status));
  const blockers = new Set((left.length ? left : cards).flatMap(({ blocked_by }) => blocked_by));
  const onPath = new Set(critical);
  const linked = (left.length ? left : cards).filter(({ id, blocked_by }) => blocked_by.length || blockers.has(id));
  const all = [
    ...new Set([...cards.filter(({ id }) => onPath.has(id)), ...linked, ...cards.filter(({ id }) => blockers.has(id))]),
  ];
  return { shown: all.slice(0, MAX_NODES), total: all.length };
}

function nodeElement(card: Card, { x, y }: Point, critical: boolean): SVGElement {
  const clip = (text: string): string => (text.length > 28 ? `${text.slice(0, 27)}…` : text);
  const attributes = {
    class: `node${critical ? ' critical' : ''}`,
    'data-status': card.status,
    'data-issue': card.id,
    tabindex: 0,
    role: 'button',
  };
  return svg(
    'g',
    { ...attributes, transform: `translate(${x - WIDTH / 2} ${y - HEIGHT / 2})` },
    svg('title', {}, `${card.id}: ${card.title}`),
    svg('rect', { width: WIDTH, height: HEIGHT, rx: 8 }),
    svg('circle', { cx: 16, cy: 18, r: 4 }),
    svg('text', { x: 26, y: 22, class: 'id' }, clip(`${card.id} · ${card.rank ? 'ready' : card.status}`)),
    svg('text', { x: 12, y: 41 }, clip(card.title)),
  );
}

function curve([start, ...rest]: Point[]): string {
  const bends = rest.slice(0, -1).map((point, at) => {
    const next = rest[at + 1] ?? point;
    return `Q${point.x} ${point.y} ${(point.x + next.x) / 2} ${(point.y + next.y) / 2}`;
  });
  return `M${start?.x} ${start?.y}${bends.join('')}L${rest.at(-1)?.x} ${rest.at(-1)?.y}`;
}

export function graphView(cards: Card[], critical: string[]): HTMLElement {
  const { shown, total } = cardsToDraw(cards, critical);
  if (!shown.length) return h('p', { class: 'empty' }, 'None of these issues waits for another.');
  const graph = new graphlib.Graph().setGraph({ rankdir: 'LR', nodesep: 18, ranksep: 56, marginx: 8, marginy: 8 });
  const names = new Map(shown.map(({ id }, at) => [id, `n${at}`]));
  const links = new Map<string, [string, string, boolean]>();
  const link = (from: string | undefined, to: string, onPath: boolean): void => {
    const [v, w] = [names.get(from ?? ''), names.get(to)];
    if (v && w && v !== w) links.set(`${v} ${w}`, [v, w, onPath]);
  };
  for (const { id, blocked_by } of shown) for (const blocker of blocked_by) link(blocker, id, false);
  for (const [at, id] of critical.entries()) link(critical[at - 1], id, true);
  for (const name of names.values()) graph.setNode(name, { width: WIDTH, height: HEIGHT });
  for (const [v, w, onPath] of links.values()) graph.setEdge(v, w, { weight: onPath ? 5 : 1 });
  layout(graph);

  const head = (id: string): SVGElement =>
    svg(
      'marker',
      {
        id,
        viewBox: '0 0 8 8',
        refX: 8,
        refY: 4,
        markerWidth: 9,
        markerHeight: 9,
        markerUnits: 'userSpaceOnUse',
        orient: 'auto',
      },
      svg('path', { d: 'M0 0L8 4L0 8z' }),
    );
  const edges = [...links.values()].map(([v, w, onPath]) =>
    svg('path', { class: `edge${onPath ? ' critical' : ''}`, d: curve(graph.edge(v, w).points) }),
  );
  const nodes = shown.map((card) =>
    nodeElement(card, graph.node(names.get(card.id) ?? ''), critical.includes(card.id)),
  );
  const { width, height } = graph.graph();
  const cut =
    total > shown.length ? ` Showing ${shown.length} of ${total} linked issues; search or filter to see others.` : '';
  const legend = h(
    'p',
    { class: 'legend' },
    h('span', { class: 'swatch' }),
    `The critical path: ${critical.length} unfinished tasks that must follow one another.${cut}`,
  );
  return h(
    'div',
    {},
    legend,
    h(
      'div',
      { class: 'graph' },
      svg('svg', { width, height }, svg('defs', {}, head('arrow'), head('arrow-critical')), ...edges, ...nodes),
    ),
  );
}
