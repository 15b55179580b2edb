// Marks that a change adds to code: a focused test, a silenced check, and a body that only says "not implemented".
import { belongsToTests, mayHaveTests } from '../checks/test-files.ts';
import { lineCounter } from '../files/text.ts';
import type { CaveatKind } from './caveat.ts';
import { type Language, languageOf } from './languages.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, lineStart, matchesOf, readSource, surplus } from './source.ts';

/** `throw new Error('not implemented')`, `raise NotImplementedError`, `todo!()`, `panic("TODO")` */
const NOT_IMPLEMENTED =
  /\b(?:(?:throw|raise|panic|return|echo)\b[\w .,!(]{0,60}["'`][^"'`\n]{0,80}(?:[Nn]ot (?:yet )?[Ii]mplemented|[Uu]nimplemented|TODO|implement me)[^"'`\n]{0,80}["'`]\)?|(?:throw new|raise) (?:NotImplemented\w*|UnsupportedOperationException\(\))|(?:todo|unimplemented)!)/g;
/** The code just before the first statement of a function. The last row is for the languages with C's syntax. */
const OPENS_BODY: [file: RegExp, head: RegExp][] = [
  [/\.py$/, /(?<!@[\w.]*abstract\w*\s+(?:async )?)\bdef \w+\((?:[^()]|\([^()]*\))*\)[^:\n]*:[\s"]*$/],
  [/\.rb$/, /\bdef [^\n;]*[;\s]*$/],
  [/\.(?:go|rs)$/, /\b(?:func\b[^\n]*|fn [^{}]*)\{\s*$/],
  [/./, /(?:=>|(?<!\b(?:if|for|while|switch|catch) ?)\((?:[^()]|\([^()]*\))*\)[^(){};\n]*)\s*\{\s*$/],
];
/** On the same line: the method is abstract, or Ruby raises only on a condition. */
const NO_STUB = /subclass|abstract|overrid|must |self\.class| (?:if|unless) /i;

function stubsIn(content: string, language: Language, path: string): RegExpExecArray[] {
  if (belongsToTests(path) || content.search(NOT_IMPLEMENTED) < 0) return [];
  const { text, code } = readSource(content, language);
  const head = OPENS_BODY.find(([file]) => file.test(path))?.[1];
  return matchesOf(text, NOT_IMPLEMENTED).filter(({ index }) => {
    const [before, [line = '']] = [
      code.slice(Math.max(0, index - 2000), index),
      text.slice(index, index + 200).split('\n'),
    ];
    return code[index] === text[index] && head?.test(before) && !NO_STUB.test(line);
  });
}

function suppressionsIn(content: string, language: Language): RegExpExecArray[] {
  if (content.search(language.suppression) < 0) return [];
  const { commented, text } = readSource(content, language);
  // Tools honour `# noqa` anywhere in a comment, and `// @ts-ignore` only at its start.
  return matchesOf(commented, language.suppression).filter(({ 0: mark, index }) => {
    const start = lineStart(content, index);
    return mark.startsWith('#') || content.slice(start, index) === text.slice(start, index);
  });
}

const focusMarksIn = (content: string, language: Language, path: string): RegExpExecArray[] =>
  language.focus && mayHaveTests(path) ? matchesOf(readSource(content, language).code, language.focus) : [];

/** One that was edited, or moved to another file, is not new. */
function added(
  files: ChangedFile[],
  find: typeof stubsIn,
  kind: CaveatKind,
  say: (mark: string) => string,
): DiffCaveat[] {
  const marksOn = (side: 'before' | 'after') =>
    files.flatMap(({ path, [side]: content = '' }) => {
      const language = languageOf(path);
      const lineOf = lineCounter(content);
      return (language ? find(content, language, path) : []).map(({ 0: mark, index }) => {
        const start = lineStart(content, index);
        // Its line and the next tell it from others with the same mark.
        const place = content
          .slice(start, start + 400)
          .split('\n', 2)
          .join('')
          .replace(/\s/g, '');
        return { path, line: lineOf(index), mark: mark.replace(/^[/*\s]+|^#\s+|\($/g, ''), place };
      });
    });
  const [before, after] = [marksOn('before'), marksOn('after')];
  const byPlace = ({ place }: { place: string }): string => place;
  const fresh = surplus(surplus(after, before, byPlace), surplus(before, after, byPlace), ({ mark }) => mark);
  return fresh.map(({ path, line, mark }) => caveatAt(kind, path, line, say(mark)));
}

export const addedMarks = (files: ChangedFile[]): DiffCaveat[] => [
  ...added(files, focusMarksIn, 'tests-weakened', () => 'a focus mark was added, so other tests do not run'),
  ...added(files, suppressionsIn, 'checks-silenced', (mark) => `${mark} was added`),
  ...added(files, stubsIn, 'looks-unfinished', (mark) => `${mark} is all that a function does`),
];
