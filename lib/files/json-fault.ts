// Says in words what is wrong with a text that is not JSON.
import type { ParseError } from 'jsonc-parser';
import { load } from './packages.ts';
import { lineAt } from './text.ts';

/** By the parser's name for the fault. */
const CAUSES: Record<string, string> = {
  InvalidSymbol: 'this is no JSON value; text and keys need double quotes',
  InvalidNumberFormat: 'this number is malformed',
  UnexpectedEndOfNumber: 'this number is incomplete',
  PropertyNameExpected: 'a key in double quotes is missing',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing after the key',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'more text follows the end of the value',
  InvalidCommentToken: 'comments are not allowed',
  UnexpectedEndOfComment: 'comments are not allowed',
  UnexpectedEndOfString: 'this text has no closing quote on its line',
  InvalidUnicode: 'in this text, \\u needs four hexadecimal digits',
  InvalidEscapeCharacter: 'in this text, a backslash must be written \\\\',
  InvalidCharacter: 'in this text, a tab or other control character must be escaped',
};

function firstFault(text: string): { offset: number; cause: string } {
  if (!text.trim()) return { offset: 0, cause: 'it is empty' };
  const jsonc = load('jsonc-parser');
  const errors: ParseError[] = [];
  jsonc.parse(text, errors, { disallowComments: true });
  const [error] = errors;
  if (!error) return { offset: 0, cause: 'it has a character that is not allowed' };
  const { offset } = error;
  const before = text.slice(0, offset).trimEnd();
  const next = text[offset] ?? '';
  if (before.endsWith(',') && (next === '}' || next === ']'))
    return { offset: before.length - 1, cause: `a comma is not allowed before ${next}` };
  if (/^(<{7}|={7}|>{7})/.test(text.slice(offset, offset + 7)))
    return { offset, cause: 'a merge conflict is not resolved' };
  return { offset, cause: CAUSES[jsonc.printParseErrorCode(error.error)] ?? 'this was not expected' };
}

/** The place is in the message too, since not every reader has a file to name. One line alone needs only a column. */
export function jsonFault(text: string): { message: string; line: number } {
  const { offset, cause } = firstFault(text);
  const line = lineAt(text, offset);
  const column = [...text.slice(text.slice(0, offset).lastIndexOf('\n') + 1, offset)].length + 1;
  const place = text.includes('\n') ? `line ${line}, column ${column}` : `column ${column}`;
  return { message: `invalid JSON at ${place}: ${cause}`, line };
}
