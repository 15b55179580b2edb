import { clip, oneLine } from '../files/format.ts';
import type { Item, StatusPage } from './status-page.ts';

const SCREEN = { lines: 36, columns: 100 };

/** No part of the page can show more items than this on one screen. */
export const MOST_ITEMS = 12;

const TITLE_LENGTH = 50;
const DETAIL_LENGTH = 2 * SCREEN.columns - 4;
const MOST_DETAILS = 3;

const HEADINGS = { needs_you: 'Needs you', to_review: 'To review', under_way: 'Under way', ready: 'Ready' } as const;

function itemLines({ id, title, details, command }: Item, isWhole: boolean): string[] {
  const cut = (text: string, length: number): string => (isWhole ? oneLine(text) : clip(oneLine(text), length));
  const rest = isWhole ? 0 : details.length - MOST_DETAILS;
  const shown = rest > 1 ? [...details.slice(0, MOST_DETAILS), `and ${rest} more`] : details;
  return [
    `  ${[oneLine(id), cut(title, TITLE_LENGTH)].filter(Boolean).join(' ')}  \`${command}\``,
    ...shown.map((detail) => `    ${cut(detail, DETAIL_LENGTH)}`),
  ];
}

/** The parts that are not empty, and then the `footer`. With `most`, each part is cut to that many items. */
export function pageText(page: StatusPage, footer: string[], most?: number): string {
  const parts = (Object.keys(HEADINGS) as (keyof StatusPage)[]).flatMap((key) => {
    const { total } = page[key];
    const items = page[key].items.slice(0, most);
    const all = key === 'ready' ? 'arm ready' : 'arm status --limit 0';
    const heading = HEADINGS[key] + (items.length < total ? ` (${items.length} of ${total}; see \`${all}\`)` : '');
    return total ? [[heading, ...items.flatMap((item) => itemLines(item, most === undefined))]] : [];
  });
  const blocks = parts.length ? parts : [['Nothing needs you, and nothing is under way or ready.']];
  return [...blocks, footer]
    .map((lines) => lines.join('\n'))
    .join('\n\n')
    .trimEnd();
}

/** With as many items in each part as fit on one screen, and at least one. */
export function screenText(page: StatusPage, footer: string[]): string {
  const height = (text: string): number =>
    text.split('\n').reduce((sum, line) => sum + Math.max(1, Math.ceil(line.length / SCREEN.columns)), 0);
  let most = MOST_ITEMS;
  while (most > 1 && height(pageText(page, footer, most)) > SCREEN.lines) most--;
  return pageText(page, footer, most);
}
