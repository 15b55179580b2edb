import { ReadError } from './errors.ts';
import { type Entry, findEntries, findFences, parseDocument } from './frontmatter.ts';
import { chomp, spliceLines, splitLines } from './text.ts';
import { parseYaml, quotedText, quoteMisread, type Value, yamlText } from './yaml.ts';

/** New values by key. Undefined removes the key. */
export type Changes = Record<string, Value | number | boolean | undefined>;

/** Prettier folds a `[a, b]` list on a longer line, so such a list is written as a block. */
const LINE_WIDTH = 80;

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

function flowText(value: Value): string {
  if (value === null) return '';
  if (typeof value === 'string') return yamlText(value, true);
  if (Array.isArray(value)) return `[${value.map((item) => flowText(item) || '""').join(', ')}]`;
  const pairs = Object.entries(value).map(([key, inner]) => `${yamlText(key, true)}: ${flowText(inner)}`);
  return pairs.length ? `{ ${pairs.join(', ')} }` : '{}';
}

const isBlock = (value: Value): boolean => typeof value === 'object' && Object.keys(value ?? {}).length > 0;
const scalarText = (value: Value): string => (typeof value === 'string' ? yamlText(value) : flowText(value));

function itemLines(item: Value, indent: string): string[] {
  if (!isBlock(item) || Array.isArray(item)) return [`${indent}- ${scalarText(item)}`];
  const lines = Object.entries(item ?? {}).flatMap(([key, value]) => entryLines(yamlText(key), value));
  return lines.map((line, index) => `${indent}${index ? '  ' : '- '}${line}`);
}

function entryLines(key: string, value: Value): string[] {
  if (!isBlock(value)) return [`${key}: ${scalarText(value)}`.trimEnd()];
  if (Array.isArray(value)) return [`${key}:`, ...value.flatMap((item) => itemLines(item, '  '))];
  const inner = Object.entries(value ?? {}).flatMap(([name, item]) => entryLines(yamlText(name), item));
  return [`${key}:`, ...inner.map((line) => `  ${line}`)];
}

/** Keeps the lines, and so the comments and quoting, of the items that stay. */
function reviseBlockList(old: string[], items: Value[]): string[] | undefined {
  const indent = /^(\s*)-(?:\s|$)/.exec(old.find((line) => /^\s*-(\s|$)/.test(line)) ?? '')?.[1];
  if (indent === undefined) return undefined;
  const starts = old.flatMap((line, index) => (line.startsWith(`${indent}-`) ? [index] : []));
  const blocks = starts.map((start, index) => old.slice(start, starts[index + 1]));
  const values = blocks.map((block) => JSON.stringify(parseYaml(['k:', ...block], 1).k));
  const kept = new Set<number>();
  const lines = items.flatMap((item) => {
    const index = values.findIndex((value, at) => !kept.has(at) && value === JSON.stringify([item]));
    kept.add(index);
    return blocks[index] ?? itemLines(item, indent);
  });
  const comments = blocks.flatMap((block, index) => (kept.has(index) ? [] : block.filter((l) => /^\s*#/.test(l))));
  return [...old.slice(0, starts[0]), ...comments, ...lines];
}

/** `title: Add login` gives the key, the gap and the rest. The key may be quoted. */
const KEY_LINE = /^("[^"]*"|'[^']*'|[^:]*):([ \t]*)(.*)$/;

/** A value inside which `#` starts no comment: `"a # b"`, `'it''s'`, `[a, b]` */
const QUOTED_OR_LIST = /^"(?:[^"\\]|\\.)*"|^'(?:[^']|'')*'|^\[.*\]/;

/** A key's first line in its parts. */
function keyLineParts(line = ''): { key: string; gap: string; rest: string; comment: string } {
  const [, key = '', gap = ' ', rest = ''] = KEY_LINE.exec(line) ?? [];
  const unquoted = quoteMisread(line) === line ? rest.replace(QUOTED_OR_LIST, '') : '';
  return {
    key,
    gap,
    rest,
    comment: rest.startsWith('#') ? ` ${rest}` : (/(?<![ \t])[ \t]+#.*$/.exec(unquoted)?.[0] ?? ''),
  };
}

function reviseEntry(old: string[], value: Value, literal: boolean): string[] {
  const { key, gap, rest, comment } = keyLineParts(old[0]);
  const line = (text: string): string[] => [`${key}:${gap || ' '}${text}${comment}`];
  if (Array.isArray(value)) {
    const block = value.length && /^(#|$)/.test(rest) ? reviseBlockList(old, value) : undefined;
    if (block) return block;
    const flow = line(flowText(value));
    const staysInline = rest.startsWith('[') && !value.some(isBlock) && flow.join('').length <= LINE_WIDTH;
    if (!value.length || staysInline) return flow;
  } else if (typeof value === 'string') {
    if (literal) return line(value);
    if (rest.startsWith("'") && !/[\p{C}\p{Zl}\p{Zp}]/u.test(value)) return line(`'${value.replaceAll("'", "''")}'`);
    const text = yamlText(value);
    return line(rest.startsWith('"') && text === value ? quotedText(value) : text);
  }
  const [first, ...others] = entryLines(key, value);
  return [first + comment, ...others];
}

function setField(text: string, key: string, change: Changes[string]): string {
  const lines = splitLines(text);
  const fences = findFences(lines);
  if (!fences) return change === undefined ? text : setField(spliceLines(text, 0, 0, ['---', '---']), key, change);
  const entry: Entry | undefined = findEntries(lines, fences).find((candidate) => candidate.key === key);
  if (change === undefined) {
    if (!entry) return text;
    const comment = keyLineParts(chomp(lines[entry.start] ?? '')).comment.trim();
    return spliceLines(text, entry.start, entry.end - entry.start, comment ? [comment] : []);
  }
  const literal = typeof change === 'number' || typeof change === 'boolean';
  const value = literal ? String(change) : change;
  if (!entry) return spliceLines(text, fences[1], 0, literal ? [`${key}: ${value}`] : entryLines(key, value));
  const old = lines.slice(entry.start, entry.end).map(chomp);
  return spliceLines(text, entry.start, old.length, reviseEntry(old, value, literal));
}

/** Changes only the lines of the given keys, and proves it by reading the result back. */
export function setFields(text: string, changes: Changes): string {
  const before = parseDocument(text).fields;
  const wanted = { ...before };
  let result = text;
  for (const [key, change] of Object.entries(changes)) {
    wanted[key] = typeof change === 'number' || typeof change === 'boolean' ? String(change) : change;
    if (!same(before[key], wanted[key])) result = setField(result, key, change);
  }
  if (result === text) return text;
  const after = parseDocument(result).fields;
  const wrong = Object.keys({ ...wanted, ...after }).find((key) => !same(wanted[key], after[key]));
  if (wrong === undefined) return result;
  const fix = 'Write the frontmatter as unindented `key: value` lines, without YAML anchors.';
  throw new ReadError(`\`${wrong}\` cannot be kept exact while this frontmatter is updated`, fix);
}

/** A new file. Keys are written as given, and undefined ones are left out. */
export function renderDocument(fields: Changes, body: string): string {
  const lines = Object.entries(fields).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return typeof value === 'number' || typeof value === 'boolean'
      ? `${key}: ${value}`
      : entryLines(yamlText(key), value);
  });
  return `---\n${lines.join('\n')}\n---\n${body.trim() ? `\n${body.replace(/^\n+/, '').trimEnd()}\n` : ''}`;
}
