// Which assertions of a test can still fail it.
import type { Language } from './languages.ts';
import { afterBracket, indentAt, indentedEnd, matchesOf, statementEnd, wordsOf } from './source.ts';

/** What stands between the braces of a test, or under its first line. */
export interface Body {
  text: string;
  code: string;
}

type Offsets = [start: number, end: number];

/** The words of an assertion that say nothing about the code under test. */
const VOCABULARY =
  /^(?:assert\w*|refute\w*|expect|require|self|t|to|be(?:_\w+)?|eq|eql|is|not|ok|\w*equals?|true|false|none|nil|null|undefined|-?\d.*)$/i;
/** `.toBe` and `.isTrue`, but not the `toSlug` or `isValid` that is being tested */
const MATCHER = /\.(?:to|is)[A-Z]\w*/g;
/** These fail whenever they are reached, so they need no subject. */
const FAILS_OUTRIGHT = /^(?:t\.(?:Error|Fatal|Fail)|throw|raise|panic|flunk|(?:\w+\.)?fail|expect\.\w*[aA]ssertions)/;
const OWN_HELPER = /^(?:(?:check|verify|must)\w*|(?:assert|expect)(?!_?(?:true|false|eq|ne|not|that|is|nil|null))\w+)/i;
const OR_TRUE = /(?:\|\||\bor)\s+true\b|[( ]true\s+(?:\|\||or\b)/i;
/** `equal(x, x)`, `expect(x).toBe(x)` and `assert x == x`, without spaces. */
const SAME_ON_BOTH_SIDES =
  /^[\w.!]*eq\w*!?\((?:t,)?(.{1,200}),\1,?\)$|^expect\((.{1,200})\)\.to(?:Be|\w*Equal|eq)\(\2\)$|^assert(.{1,200})==\3$/i;

function isTrivial({ text, code }: Body): boolean {
  if (FAILS_OUTRIGHT.test(code)) return false;
  if (OR_TRUE.test(code) || SAME_ON_BOTH_SIDES.test(text.replace(/\s/g, ''))) return true;
  const hasNoMatcher = /^expect\([^,]*$/.test(code) && !code.slice(afterBracket(code, 'expect'.length)).trim();
  if (hasNoMatcher) return true;
  const interpolates = /[$#]\{|\$[\w(?]|`/.test(text);
  return (
    !interpolates && !OWN_HELPER.test(code) && wordsOf(code.replace(MATCHER, '')).every((word) => VOCABULARY.test(word))
  );
}

function blockEnd(code: string, start: number, language: Language): number {
  if (language.extent === 'indent') return indentedEnd(code, start);
  const brace = code.indexOf('{', start);
  const end = statementEnd(code, start);
  return brace < 0 || brace > end ? end : afterBracket(code, brace);
}

const NEVER =
  /\bif\s*\(?\s*(?:false|False|0)\s*(?:[){:\n]|&&|and\b)|\bwith (?:\w+\.)?suppress\((?:Assert|(?:Base)?Exception)/g;
const HANDLER = /^\s*(?:catch|except|rescue)\b.*/;
/** `except KeyError:` and `catch (IOException e)` let a failed assertion through. */
const NARROW_HANDLER =
  /^\s*(?:except \(?|rescue |catch \((?=\w+ \w))(?!.*(?:Assert|Expectation|Throwable))(?!(?:Base)?Exception\b|Error\b)\w/;

export const neverRun = (code: string, language: Language): Offsets[] =>
  matchesOf(code, NEVER).map(({ index }) => [index, blockEnd(code, index, language)]);

/** The blocks that never run, and those whose failures are caught and dropped. */
function deadSpans(code: string, language: Language): Offsets[] {
  const spans = neverRun(code, language);
  for (const { index } of matchesOf(code, /\b(?:try\s*[{:]|begin$)/gm)) {
    const end = blockEnd(code, index, language);
    const handler = HANDLER.exec(code.slice(end))?.[0];
    if (!handler || NARROW_HANDLER.test(handler)) continue;
    const start = end + handler.search(/\S/);
    const handling = code.slice(start, blockEnd(code, start, language));
    const passesItOn = /\b(?:throw|raise|reject|fail|done|assert\w*|expect)\b|=\s*\w|\.(?:push|append)\(/;
    if (!passesItOn.test(handling)) spans.push([index, end]);
  }
  return spans;
}

/** A `return` with no value that matters, and the `if` that guards it, if any. */
const BARE_RETURN =
  /(\bif\b[^\n;]*?(?:[{:]\s*|\)\s*))?(?<![\w.])return(?: (?:0|[tT]rue|None|null|undefined|done\(\)|Promise\.resolve\(\)|Ok\(\(\)\)))?[ \t]*(?=[;}\n]|$|(if|unless)\b)/g;

/** Where the test returns. A guarded return counts only ahead of every assertion: after one, it narrows a type. */
function returnsAt(code: string, firstAssertion: number, language: Language): number {
  const margin = indentAt(code, code.search(/\S/));
  let [depth, read] = [0, 0];
  for (const { index, 1: guard, 2: modifier } of matchesOf(code, BARE_RETURN)) {
    const passed = code.slice(read, index);
    read = index;
    depth += passed.split('{').length - passed.split('}').length;
    const isAtTopLevel =
      language.extent === 'indent'
        ? indentAt(code, index) === margin
        : !depth && !/(?:else|then|&&|\|\|)\s*$/.test(passed);
    if (isAtTopLevel && (!(guard ?? modifier) || index < firstAssertion)) return index;
  }
  return code.length;
}

export interface Assertions {
  /** The text of each assertion that can fail. */
  live: string[];
  /** How many are there and cannot. */
  idle: number;
}

export function assertionsIn({ text, code }: Body, language: Language): Assertions {
  const starts = matchesOf(code, language.assertion).map(({ index }) => index);
  const dead = deadSpans(code, language);
  dead.push([returnsAt(code, starts[0] ?? 0, language), code.length]);
  const live: string[] = [];
  for (const start of starts) {
    if (dead.some(([from, to]) => start >= from && start < to)) continue;
    const end = statementEnd(code, start);
    const assertion = { text: text.slice(start, end), code: code.slice(start, end) };
    // `request(app).expect(200)` and `send.assert_not_called()` have their subject in front.
    const isChained = code.charAt(start - 1) === '.' && /^(?:expect|\w+\(\))/.test(assertion.code);
    if (isChained || !isTrivial(assertion)) live.push(assertion.text);
  }
  return { live, idle: starts.length - live.length };
}
