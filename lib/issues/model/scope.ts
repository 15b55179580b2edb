import { escapeRegExp, shellWord } from '../../files/format.ts';
import { load } from '../../files/packages.ts';
import { planFileKind } from './plan-files.ts';

/** An entry as a literal path and, for a glob, as the source of a regular expression. It survives JSON. */
export type Pattern = [path: string, regex?: string];

const MAX_WILDCARDS = 12;
const MAX_ALTERNATIVES = 256;

export function isNewEntry(entry: string): boolean {
  return /\s\(new\)$/i.test(entry);
}

/** Most entries need no tidying, and `validate` asks several times for each. */
const TIDY_ENTRY = /^(\w[\w./*-]*[\w*])(?: \(new\))?$/;

export function scopePath(entry: string): string {
  const tidy = TIDY_ENTRY.exec(entry)?.[1];
  if (tidy) return tidy;
  const path = entry
    .replace(/\s+\(new\)$/i, '')
    .trim()
    .normalize('NFC')
    .replaceAll('\\', '/');
  return path.replace(/^(\.?\/)+|\/+$/g, '').replace(/^\.?$/, '**');
}

export function isGlob(path: string): boolean {
  return /[*?{[]/.test(path);
}

/** Why an entry cannot be used, if it cannot. */
export function scopeFault(entry: string): string | undefined {
  const path = scopePath(entry);
  if (path.split('/').includes('..')) return 'leaves the repository';
  if (path.startsWith('!')) return 'is a negation, which scope does not support';
  if (path.length > 1000) return 'is over 1,000 characters long';
  if ((path.match(/\*+/g)?.length ?? 0) > MAX_WILDCARDS) return `has over ${MAX_WILDCARDS} wildcards`;
  if (!path.includes('{')) return undefined;
  if (/\{[^}]*\.\./.test(path)) return 'has a brace range, which scope does not support';
  const alternatives = path
    .split('{')
    .slice(1)
    .reduce((total, part) => total * part.split(',').length, 1);
  return alternatives > MAX_ALTERNATIVES ? `expands to over ${MAX_ALTERNATIVES} patterns` : undefined;
}

/** `[[...opt]]`, `[[:digit:]_]`, `[id]` or `[a-z]` */
const BRACKETS = /\[\[[^:\]/][^\]/]*\]\]|\[(?:\[:\w+:\]|[^\]/])+\]/g;
/** `[...slug]` or `[[lang]]`, which name a route and are never a character class. */
const ROUTE_NAME = /^\[(?:\.\.\.|\[[^:].*\]\]$)/;
/** Holds the place of brackets while the rest is compiled. picomatch passes letters through unchanged. */
const PLACEHOLDER = 'xBRACKETSx';

function compileGlob(glob: string): RegExp {
  return load('picomatch').makeRe(glob.replace(/[()|+]/g, '\\$&'), { dot: true, windows: false, nonegate: true });
}

/** Brackets match themselves, and one character too if they can be read as a class. */
function bracketsSource(brackets: string): string {
  const literal = escapeRegExp(brackets);
  if (ROUTE_NAME.test(brackets)) return literal;
  // picomatch turns an impossible range, as in `[user-id]`, into an expression that matches nothing.
  const asClass = compileGlob(brackets).source.replace(/^\^|\$$/g, '');
  return `(?:${literal}|${asClass})`;
}

/** Parentheses are folder names, as in `app/(admin)/`, and no pattern syntax. */
export function globRegex(glob: string): RegExp {
  const sources = (glob.match(BRACKETS) ?? []).map(bracketsSource);
  const { source } = compileGlob(glob.replace(BRACKETS, PLACEHOLDER));
  return RegExp(source.replaceAll(PLACEHOLDER, () => sources.shift() ?? PLACEHOLDER));
}

/** A path as the value of a scope flag, where a bare comma would start another entry. */
export function scopeArgument(path: string): string {
  return shellWord(path.replaceAll(',', '\\,'));
}

export function compileScope(scope: string[]): Pattern[] {
  return scope.map(scopePath).map((path) => (isGlob(path) ? [path, globRegex(path).source] : [path]));
}

/** A plain path covers itself and everything under it. */
export function covers(patterns: Pattern[], file: string): boolean {
  const path = file.normalize('NFC');
  return patterns.some(([entry, regex]) => {
    if (path === entry || path.startsWith(`${entry}/`)) return true;
    return (
      regex !== undefined && path.startsWith(entry.slice(0, entry.search(/\/?[*?{[]/))) && RegExp(regex).test(path)
    );
  });
}

const isInStore = (path: string): boolean => path === '.armature' || path.startsWith('.armature/');

/** The store, plans and task lists are never out of scope. Without `read`, `docs/app-state.md` counts as a doc. */
export function isBookkeeping(path: string, read: (path: string) => string = () => ''): boolean {
  return isInStore(path) || planFileKind(path, read) !== undefined;
}

/** A plan's file is work only if the scope names it. A task list is if the scope covers it, as `specs/` does. */
export function canBeWork(patterns: Pattern[], path: string, read: (path: string) => string = () => ''): boolean {
  const kind = planFileKind(path, read);
  if (kind === 'own') return patterns.some(([entry]) => entry === path);
  return kind === 'task-list' ? covers(patterns, path) : !isInStore(path);
}
