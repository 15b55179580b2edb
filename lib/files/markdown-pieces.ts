// remark's time grows with the square of a text's list items. Parsed in pieces, a long text takes linear time.
import type { Nodes, Root, RootContent } from 'mdast';
import { splitLines } from './text.ts';

const PIECE_LINES = 200;

/** How many lines and characters of a text come before a piece. */
interface Origin {
  lines: number;
  characters: number;
}

function moveDown(node: Nodes, by: Origin): void {
  for (const point of node.position ? [node.position.start, node.position.end] : []) {
    point.line += by.lines;
    point.offset = (point.offset ?? 0) + by.characters;
  }
  if ('children' in node) for (const child of node.children) moveDown(child, by);
}

/** remark reads a table, and what follows code or a link's definition, by the lines above it too. */
const readsAlone = (block: Nodes, previous: Nodes | undefined): boolean =>
  previous !== undefined && previous.type !== 'code' && previous.type !== 'definition' && block.type !== 'table';

/** The last outermost block or list item that can begin the next piece. All before it is closed. */
function lastOpenBlock(blocks: RootContent[]): Nodes | undefined {
  const units = blocks.flatMap((block): Nodes[] => (block.type === 'list' ? block.children : [block]));
  return units.findLast((unit, at) => readsAlone(unit, units[at - 1]));
}

const lineOf = (node: Nodes): number => node.position?.start.line ?? 1;

/** `goesOn` says that the first of the blocks is the rest of the tree's last list. */
function append(root: Root, blocks: RootContent[], goesOn: boolean): void {
  const [first] = blocks;
  const last = root.children.at(-1);
  const joins = goesOn && first?.type === 'list' && last?.type === 'list';
  if (joins) {
    last.children.push(...first.children);
    if (last.position && first.position) last.position.end = first.position.end;
  }
  root.children.push(...blocks.slice(joins ? 1 : 0));
}

/** The tree of the whole text, except that a link finds its definition only in the same piece. */
export function parseInPieces(text: string, parse: (piece: string) => Root, pieceLines = PIECE_LINES): Root {
  const lines = splitLines(text);
  if (lines.length <= pieceLines) return parse(text);
  const root: Root = { type: 'root', children: [] };
  const origin: Origin = { lines: 0, characters: 0 };
  let isInList = false;
  for (let size = pieceLines; origin.lines < lines.length; ) {
    const piece = lines.slice(origin.lines, origin.lines + size);
    const { children } = parse(piece.join(''));
    const isLast = origin.lines + size >= lines.length;
    const open = isLast ? undefined : lastOpenBlock(children);
    if (!open && !isLast) {
      size *= 2;
      continue;
    }
    const closedLines = open ? lineOf(open) - 1 : piece.length;
    const closed = children.filter((block) => lineOf(block) <= closedLines);
    const last = closed.at(-1);
    const cutsList = last?.type === 'list' && open?.type === 'listItem' && last.children.includes(open);
    if (cutsList) last.children.splice(last.children.indexOf(open));
    for (const block of closed) moveDown(block, origin);
    append(root, closed, isInList);
    isInList = cutsList;
    origin.lines += closedLines;
    origin.characters += piece.slice(0, closedLines).join('').length;
    size = pieceLines;
  }
  return root;
}
