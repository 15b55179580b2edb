// Tells what somebody wrote in a journal from what its template came with.

import { oneLine } from '../../files/format.ts';
import { findSections } from '../../files/markdown.ts';

/** What `addJournalEntry` wrote, with its further lines. A comment counts only where it starts a line, so never in one of these. */
const OWN_ENTRY = /^- \d{4}-\d\d-\d\dT.*(?:\n+ {2,}\S.*)+/gm;
const COMMENT = /(?<=^|\n)[ \t]*(?:[-*] )?<!--[\s\S]*?(?:-->|$)/g;
const FRONTMATTER = /^---\n[\s\S]*?\n---\n/;
/** Advice in italics under a rule: `*Update this file after each phase*` */
const FOOTER = /^---\n+(?:[*_][^*_\s].*[*_](?:\n+|$))+/gm;
/** planning-with-files ends its log with a questionnaire, which asks what `arm plan resume` answers. */
const QUESTIONNAIRE = /reboot check/i;

/** `[timestamp]` or `<completed item>`, but not a link's text or address */
const PLACEHOLDER = /\[[^\]]*\](?!\()|<(?!\w+:)[^>]*>/g;
/** `Actions taken:`, `**Started:**` */
const LABEL = /^[^:：]{1,40}[:：]/;
const NOTHING = /^(?:none(?: yet)?|n\/a|tbd|无|暂无)$/i;

const hasWords = (text: string): boolean => {
  const words = text.replace(PLACEHOLDER, '').replace(/^[^\p{L}\p{N}]+|[^\p{L}\p{N}]+$/gu, '');
  return words !== '' && !NOTHING.test(words);
};

/** A blank line, an empty bullet, a placeholder, a label with no value, or a row with at most a number in it. */
export function isTemplateLine(line: string): boolean {
  if (line.trimStart().startsWith('|'))
    return !line.split('|').some((cell) => hasWords(cell.replace(/^\s*\d\s*$/, '')));
  const text = line.replace(/^\s*(?:[-*+]|\d+[.)])(?:\s+|$)/, '');
  return !hasWords(text.replace(LABEL, ''));
}

const isRule = (line = ''): boolean => /^\s*\|[\s|:]*-[\s|:-]*$/.test(line);

/** `- **Status:** pending`, which says nothing without the heading above it. */
const BARE_STATUS = /^[\s*_-]*status[*_]*:[\s*_]*\w+\s*$/i;

/** The lines of a journal that say something, without their bullets. */
export function journalEntries(text: string): string[] {
  const lines = text
    .replace(FRONTMATTER, '')
    .replace(OWN_ENTRY, oneLine)
    .replace(COMMENT, '')
    .replace(FOOTER, '')
    .split('\n');
  const asked = findSections(lines).find(({ title }) => QUESTIONNAIRE.test(title));
  const isQuestion = (line: string, at: number): boolean =>
    asked !== undefined && at > asked.start && at < asked.end && line.startsWith('|');
  return lines
    .filter((line, at) => !line.startsWith('#') && !isRule(lines[at + 1]) && !isQuestion(line, at))
    .filter((line) => !isTemplateLine(line) && !BARE_STATUS.test(line))
    .map((line) => oneLine(line).replace(/^[-*] /, ''));
}
