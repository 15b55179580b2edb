// Whether a test went with the code that it tested.
import { subjectOf } from '../checks/test-files.ts';
import type { Test, TestFile } from './find-tests.ts';
import { languageOf } from './languages.ts';
import { type ChangedFile, matchesOf, readSource, wordsOf } from './source.ts';

/** A function, type, method, or value at the top level. A local variable is no name that a test could use. */
const DECLARATION =
  /\b(?:function\*?|def|fn|class|struct|enum|interface|type|module|func(?: \([^)]*\))?) (?:self\.)?([\w$]+)|^(?:export |pub )?(?:const|let|var|static) ([\w$]+)|\bexports\.([\w$]+)|^([A-Z_]+) =|\b(?!if|for|while|switch|catch|function)([\w$]+)\([^()\n]*\)[\w :<>,[\]]*\{/gm;
/** A flag, route or message: `'--legacy'`. */
const PHRASE = /['"`]([^'"`\n]{5,})['"`]/g;

export interface RemovedCode {
  /** The subjects of the deleted files whose code is nowhere else. */
  modules: Set<string>;
  declared: Set<string>;
  words: Set<string>;
  phrases: string[];
}

/** What the product's files had before the change, and none of them has after it. */
export function removedCode(files: ChangedFile[]): RemovedCode {
  const read = (path: string, content = ''): { text: string; code: string } => {
    const language = languageOf(path);
    const source = language ? readSource(content, language) : { text: '', code: '' };
    // Rust keeps its tests at the end of the file that they test.
    const tests = source.code.indexOf('#[cfg(test)]');
    return tests < 0 ? source : { text: source.text.slice(0, tests), code: source.code.slice(0, tests) };
  };
  const remaining = files.map(({ path, after }) => read(path, after).text).join('\n');
  const keptWords = new Set(wordsOf(remaining));
  const keptPhrases = new Set(matchesOf(remaining, PHRASE).map((match) => match[1]));
  const keptModules = new Set(files.filter(({ after }) => after !== undefined).map(({ path }) => subjectOf(path)));
  const removed: RemovedCode = { modules: new Set(), declared: new Set(), words: new Set(), phrases: [] };
  for (const { path, before, after } of files) {
    const { text, code } = read(path, before);
    const declared = matchesOf(code, DECLARATION).map((match) => match.slice(1).find(Boolean) ?? '');
    const lost = declared.filter((name) => !keptWords.has(name));
    for (const name of lost) removed.declared.add(name);
    for (const word of wordsOf(code)) if (!keptWords.has(word)) removed.words.add(word);
    for (const [, phrase = ''] of matchesOf(text, PHRASE)) if (!keptPhrases.has(phrase)) removed.phrases.push(phrase);
    const moved = keptModules.has(subjectOf(path)) && !lost.length;
    if (after === undefined && !moved) removed.modules.add(subjectOf(path));
  }
  return removed;
}

/** Whether some lines of a test use a name, a field or a phrase that is gone. */
export function usesRemovedCode(text: string, removed: RemovedCode): boolean {
  const fields = text.match(/(?<=\.)\w{3,}\b(?!\()|\b\w{3,}(?=: |=\w)/g) ?? [];
  return (
    wordsOf(text).some((word) => removed.declared.has(word)) ||
    fields.some((field) => field !== 'length' && removed.words.has(field)) ||
    removed.phrases.some((phrase) => text.includes(phrase))
  );
}

export function wentWithItsCode(test: Test, file: TestFile, fileIsGone: boolean, removed: RemovedCode): boolean {
  if (removed.modules.has(subjectOf(test.path)) || usesRemovedCode(test.text, removed)) return true;
  if (wordsOf(test.fullName).some((word) => removed.declared.has(word) && /[A-Z_]/.test(word))) return true;
  const imports = file.text.match(/^.*\b(?:import|from|require\w*|use)\b.*/gm) ?? [];
  const isOfRemovedModule = (line: string): boolean =>
    line.split(/[^\w-]+/).some((word) => removed.modules.has(word.toLowerCase()));
  const imported = new Set(imports.filter(isOfRemovedModule).flatMap(wordsOf));
  return imported.size > 0 && (fileIsGone || test.words.some((word) => imported.has(word) && word !== 'const'));
}
