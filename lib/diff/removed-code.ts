// Whether a test names something that the change removed from the code.
import { subjectOf } from '../checks/test-files.ts';
import { languageOf } from './languages.ts';
import { type ChangedFile, matchesOf, readSource, wordsOf } from './source.ts';

/** A function, type, method, or value at the top level. A local variable is no name that a test could use. */
const DECLARATION =
  /\b(?:function\*?|def|fn|fun|class|struct|enum|interface|type|module|func(?: \([^)]*\))?) (?:self\.)?([\w$]+)|^(?:export |pub )?(?:const|let|var|static) ([\w$]+)|\b(?:exports|prototype|this|self)\.([\w$]+) =|\b(?!if|for|while|switch|catch|function)([\w$]+)\([^()\n]*\)[\w :<>,[\]]*\{/gm;
/** A constant, a variant or a field: `Legacy,`, `retries: 3`, `options.retries` */
const MEMBER = /^[ \t]*(?:pub )?(?:([A-Z]\w+)|(\w{3,})\??: )|\.(?!length)([a-z]\w{2,})\b(?!\()/gm;
/** A flag, route or message: `'--legacy'` */
const PHRASE = /['"`]([^'"`\n]{5,})['"`]/g;

const captured = (text: string, pattern: RegExp): string[] =>
  matchesOf(text, pattern).map((match) => match.slice(1).find(Boolean) ?? '');

export const namesIn = (text: string): string[] => [
  ...wordsOf(text),
  ...captured(text, PHRASE).flatMap((phrase) => [phrase, ...phrase.split(' ')]),
];

function productCode(path: string, content = ''): { text: string; code: string } {
  const language = languageOf(path);
  // Rust keeps its tests at the end of the file that they test.
  const [own = ''] = content.split(/#\[cfg\(test\)\]\s*mod \w+ \{/);
  return language ? readSource(own, language) : { text: own, code: own };
}

/** The names that the product's files had before the change and that none has after it, and `sum/` for a deleted `sum.js`. */
export function removedNames(files: ChangedFile[]): Set<string> {
  const moduleIf = (path: string, content?: string): string[] => (content === undefined ? [] : [`${subjectOf(path)}/`]);
  const kept = new Set(
    files.flatMap(({ path, after }) => [...namesIn(productCode(path, after).text), ...moduleIf(path, after)]),
  );
  const had = files.flatMap(({ path, before }) => {
    const { text, code } = productCode(path, before);
    return [
      ...captured(code, DECLARATION),
      ...captured(code, MEMBER),
      ...captured(text, PHRASE),
      ...moduleIf(path, before),
    ];
  });
  return new Set(had.filter((name) => !kept.has(name)));
}
