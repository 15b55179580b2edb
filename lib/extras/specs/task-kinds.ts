// Two kinds of task cannot pass the gate as any other does: one that leaves a test failing, and one that changes nothing.

import type { Piece } from './open-work.ts';
import { isRoutineStep, STEP_LABEL } from './run-lines.ts';

/** `2.1 `, `Task 3: `, `**`, `[US1] `, `(RED) `, `RED: ` */
const LEAD = /^(?:(?:task|phase|step) [\w.]+|\[\w+\]|\(\w+\)|red:|\d+[a-z]\b|[^\p{L}])*/iu;
const wordsOf = (step: string): string => step.replace(STEP_LABEL, '$1').replace(LEAD, '').replace(/[*`]/g, '');

/** `Run the suite`, `Load test: verify…`, `Verification`, and `Test the download` where it names no file to write */
const CHECKS =
  /^(?:final |manual(?:ly)? |\w+ test: )?(?:(?:(?:re-?)?run|verify|confirm|checkpoint|smoke)\b|test (?!.*[./]\w)|(?:verification|验证|検証)$)/i;
/** "Validate the address" is work, and "Ensure that the tests pass" is not. */
const CHECKS_RESULT =
  /^(?:(?:final |manual(?:ly)? )(?:test|check|review|validat)|(?:ensure|make sure|validate|check|execute)\b.*\b(?:pass(?:es)?|green|quickstart|succeeds?)\b)/i;
const CHANGES = /(?:^|(?:\band|\bthen|[,;]) )(?:add|write|create|generate|implement|update|remove|document)\b/i;
const isCheck = (words: string): boolean => (CHECKS.test(words) || CHECKS_RESULT.test(words)) && !CHANGES.test(words);

/** A subtask, from its box on. */
export const isCheckPart = (part: string): boolean => isCheck(wordsOf(part));

/** The steps that change something. */
const workIn = ({ steps }: Piece): string[] =>
  steps.filter((step) => !isRoutineStep(step) && !isCheck(wordsOf(step))).map(wordsOf);

/** Under a title such as "Verification", a step such as "The build passes" is a check too. */
export function onlyVerifies(piece: Piece): boolean {
  const work = workIn(piece);
  if (piece.steps.length && !work.length) return true;
  const title = wordsOf(piece.title);
  // In a title such as "Test consolidation", the word is a noun.
  return isCheck(title) && !/^test /i.test(title) && !work.some((words) => CHANGES.test(words));
}

/** `Write a failing test`, `Contract test for POST /fees`, but not `Add the model and its tests` or `Fix the tests` */
const WRITES_TEST =
  /^(?!fix|make|implement|set ?up|configure)(?:(?:write|add|create|extend|update) (?:(?!and |with )\S+ ){0,5}|(?:\S+ ){0,2})(?:test|spec)s?\b(?![/.]\w)/i;
const TEST_FIRST =
  /\bfailing\b|\b(?:must|should|will|to|they|it|tests?) (?:\w+ )?fails?\b|expected\W+fail|\b(?:red|tdd)\b|\btests?[ -]first|before (?:\w+ )?(?:implement|fix)/i;

function endsWithTests(piece: Piece): boolean {
  const last = piece.steps.findLast((step) => !/\bcommit\b/i.test(step)) ?? '';
  if (isCheck(wordsOf(last)) && /\b(?:pass(?:es)?|green)\b/i.test(last) && !TEST_FIRST.test(last)) return false;
  const work = workIn(piece).at(-1) ?? '';
  // A group called "Tests and code" is judged by its subtasks.
  const titleCounts = !piece.parts.length && !piece.steps.some((step) => STEP_LABEL.test(step));
  const isUnderTests = /^#+ \W*tests?\b/i.test(piece.preamble ?? '') || /\btests?[ -]first/i.test(piece.phase);
  return WRITES_TEST.test(work) || (titleCounts && WRITES_TEST.test(wordsOf(piece.title))) || isUnderTests;
}

/** The list says so, or has a heading for tests above the code of their phase, as spec-kit's template does. */
function leavesTestFailing(piece: Piece, later: Piece[]): boolean {
  if (!endsWithTests(piece)) return false;
  const { phase, preamble = '', title, text } = piece;
  const precedesCode = later.some((next) => next.phase === phase && next.preamble !== preamble && isCode(next));
  return TEST_FIRST.test([phase, preamble, title, text].join('\n')) || (/^#.*\btest/i.test(preamble) && precedesCode);
}

const isCode = (piece: Piece): boolean => !endsWithTests(piece) && !onlyVerifies(piece);

/**
 * The pieces of each issue. A list does not say which task makes a test pass, so a failing test takes the code that
 * follows it, up to the end of that code's phase, its closing checks, or the next failing test.
 */
export function groupPieces(pieces: Piece[]): Piece[][] {
  const groups: Piece[][] = [];
  let open: Piece[] | undefined;
  for (const [at, piece] of pieces.entries()) {
    const later = pieces.slice(at + 1);
    const isRed = leavesTestFailing(piece, later) && later.some(isCode);
    const code = open?.find(isCode);
    const isClosing = [piece, ...later].every((each) => each.phase !== piece.phase || onlyVerifies(each));
    if (open && (!code || (code.phase === piece.phase && !isRed && !isClosing))) {
      open.push(piece);
    } else {
      groups.push([piece]);
      open = isRed ? groups.at(-1) : undefined;
    }
  }
  return groups;
}

/** The piece that a group is named for: its first code, since that is what the tests are of. */
export const mainPiece = (group: Piece[]): Piece | undefined => group.find(isCode) ?? group[0];
