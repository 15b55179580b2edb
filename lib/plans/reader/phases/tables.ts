// Tables are found in the lines, not in the tree: markdown drops a whole table when its rule has a column too few.

/** Columns `start` to `end` of a table's row. */
interface Cell {
  text: string;
  start: number;
  end: number;
}

export interface Row {
  index: number;
  cells: Cell[];
}

export function tableCells(line: string): Cell[] {
  return [...line.matchAll(/\|((?:\\\||[^|])*)(?=\|)/g)].map(({ 1: text = '', index }) => ({
    text: text.trim(),
    start: index + 1,
    end: index + 1 + text.length,
  }));
}

export const isTableRule = (line: string | undefined): boolean => /^\s*\|[\s|:-]+$/.test(line ?? '');

/** Each table's rows, with the header first. Code must have been blanked. */
export function findTables(lines: string[]): Row[][] {
  const tables: Row[][] = [];
  let open: Row[] | undefined;
  for (const [index, line] of lines.entries()) {
    if (!line.trimStart().startsWith('|')) {
      open = undefined;
    } else if (!open && isTableRule(lines[index + 1])) {
      open = [];
      tables.push(open);
    }
    if (!isTableRule(line)) open?.push({ index, cells: tableCells(line) });
  }
  return tables;
}
