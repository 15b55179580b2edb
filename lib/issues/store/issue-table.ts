// One file of the cache: parsed issues, stored so that a reader decodes only what it asks for.
import type { Stats } from 'node:fs';
import { BUILD, load } from '../../files/packages.ts';
import { type Pieces, pack, readPacked } from '../../files/packed.ts';
import type { Issue } from '../model/issue.ts';
import { type IssueStub, OUTLINE_KEYS, type OutlineKey } from '../model/outline.ts';

/** Names the build and the columns, so that no version reads what another parsed. */
const LABEL = `${BUILD} ${OUTLINE_KEYS}`;

/** The pieces are the stamps of all rows, then a JSON array for each column, then the whole issues in blocks. */
const STAMPS = 0;
const FIRST_COLUMN = 1;
const FIRST_BLOCK = FIRST_COLUMN + OUTLINE_KEYS.length;

/** Every command reads and checks the whole file, but needs few whole issues. So a large table compresses those. */
const BLOCK_ROWS = 32;
const COMPRESSED_FROM_ROWS = 500;

/** The change time is part of it, because a program can set the modification time back. */
export type Stamp = Pick<Stats, 'ctimeMs' | 'mtimeMs' | 'size' | 'ino'>;

const STAMP_LENGTH = 4;

export interface Row {
  issue: Issue;
  stamp: Stamp;
}

/** Each block has a line of JSON for each of its issues. */
function packBlocks(rows: Row[]): Buffer[] {
  const level = rows.length < COMPRESSED_FROM_ROWS ? 0 : 1;
  return Array.from({ length: Math.ceil(rows.length / BLOCK_ROWS) }, (_, block) => {
    const lines = rows.slice(block * BLOCK_ROWS, (block + 1) * BLOCK_ROWS).map(({ issue }) => JSON.stringify(issue));
    return load('node:zlib').deflateRawSync(lines.join('\n'), { level });
  });
}

/** The rows must be in the order of their files' names. */
export function packTable(rows: Row[]): Buffer {
  const json = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));
  const stamps = new Float64Array(rows.length * STAMP_LENGTH);
  for (const [row, { stamp }] of rows.entries())
    stamps.set([stamp.ctimeMs, stamp.mtimeMs, stamp.size, stamp.ino], row * STAMP_LENGTH);
  const columns = OUTLINE_KEYS.map((key) => json(rows.map(({ issue }) => issue[key])));
  return pack(LABEL, [new Uint8Array(stamps.buffer), ...columns, ...packBlocks(rows)]);
}

/** JSON has `null` where an issue has no value. */
type Columns = { [Key in OutlineKey]: (Issue[Key] | null)[] };

export class IssueTable {
  readonly size: number;
  readonly columns: Columns;
  private readonly pieces: Pieces;
  private readonly stamps: Float64Array;
  private readonly blocks: string[][] = [];
  private next = 0;

  /** A file that is missing or damaged is no table, and is rebuilt from the issues. */
  static read(path: string): IssueTable | undefined {
    const pieces = readPacked(path, LABEL);
    return pieces && new IssueTable(pieces);
  }

  private constructor(pieces: Pieces) {
    this.pieces = pieces;
    this.stamps = new Float64Array(new Uint8Array(pieces(STAMPS)).buffer);
    const columns = OUTLINE_KEYS.map((key, at) => [key, JSON.parse(pieces(FIRST_COLUMN + at).toString())]);
    this.columns = Object.fromEntries(columns);
    this.size = this.columns.file.length;
  }

  issue(row: number): Issue {
    const block = Math.floor(row / BLOCK_ROWS);
    this.blocks[block] ??= `${load('node:zlib').inflateRawSync(this.pieces(FIRST_BLOCK + block))}`.split('\n');
    return JSON.parse(this.blocks[block][row % BLOCK_ROWS] ?? '');
  }

  stamp(row: number): Stamp {
    const [ctimeMs = 0, mtimeMs = 0, size = 0, ino = 0] = this.stamps.subarray(row * STAMP_LENGTH);
    return { ctimeMs, mtimeMs, size, ino };
  }

  /** The issue in this file, if the file has not changed. Files must be asked for in the order of their names. */
  find(file: string, stat: Stamp): CachedIssue | undefined {
    const { stamps } = this;
    const files = this.columns.file;
    while (files[this.next] !== file) {
      if ((files[this.next] ?? file) >= file) return undefined;
      this.next++;
    }
    const row = this.next++;
    const at = row * STAMP_LENGTH;
    const isCurrent =
      stamps[at] === stat.ctimeMs &&
      stamps[at + 1] === stat.mtimeMs &&
      stamps[at + 2] === stat.size &&
      stamps[at + 3] === stat.ino;
    return isCurrent ? new CachedIssue(this, row) : undefined;
  }
}

/** A class, so that ten thousand of them share their getters and cost next to nothing to make. */
export class CachedIssue implements IssueStub {
  readonly table: IssueTable;
  readonly row: number;
  private issue: Issue | undefined;

  constructor(table: IssueTable, row: number) {
    this.table = table;
    this.row = row;
  }

  whole(): Issue {
    this.issue ??= this.table.issue(this.row);
    return this.issue;
  }

  // The whole issue comes first, since a transaction updates it in place. V8 takes a shared helper far longer to compile.
  get id() {
    return this.issue ? this.issue.id : (this.table.columns.id[this.row] as Issue['id']);
  }
  get file() {
    return this.issue ? this.issue.file : (this.table.columns.file[this.row] as Issue['file']);
  }
  get type() {
    return this.issue ? this.issue.type : (this.table.columns.type[this.row] as Issue['type']);
  }
  get status() {
    return this.issue ? this.issue.status : (this.table.columns.status[this.row] as Issue['status']);
  }
  get priority() {
    return this.issue ? this.issue.priority : (this.table.columns.priority[this.row] as Issue['priority']);
  }
  get parent() {
    return this.issue ? this.issue.parent : (this.table.columns.parent[this.row] ?? undefined);
  }
  get blocked_by() {
    return this.issue ? this.issue.blocked_by : (this.table.columns.blocked_by[this.row] as Issue['blocked_by']);
  }
  get scope() {
    return this.issue ? this.issue.scope : (this.table.columns.scope[this.row] as Issue['scope']);
  }
  get labels() {
    return this.issue ? this.issue.labels : (this.table.columns.labels[this.row] ?? undefined);
  }
  get assignee() {
    return this.issue ? this.issue.assignee : (this.table.columns.assignee[this.row] ?? undefined);
  }
  get defer() {
    return this.issue ? this.issue.defer : (this.table.columns.defer[this.row] ?? undefined);
  }
}
