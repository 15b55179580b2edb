// A task list says what to do. What it is for stands in the spec or proposal beside it.

import { posix } from 'node:path';
import { oneLine } from '../../files/format.ts';
import { findSections, proseLines } from '../../files/markdown.ts';
import { layoutOf, taskListOf } from './layouts.ts';

type Read = (file: string) => string | undefined;

/** The documents that may be beside a task list, the one that best says its purpose first. */
export function backgroundFiles(file: string): string[] {
  const names = taskListOf({ layout: layoutOf(file).name })?.background ?? [];
  return names.map((name) => posix.join(posix.dirname(file), name));
}

export function backgroundOf(file: string, read: Read): { file: string; text: string }[] {
  return backgroundFiles(file).flatMap((beside) => {
    try {
      const text = read(beside);
      return text === undefined ? [] : { file: beside, text };
    } catch {
      // The list stands without it, and nothing is ever written to it.
      return [];
    }
  });
}

/** OpenSpec's "Why", Kiro's "Introduction", and "Summary" in spec-kit's plan.md. */
const PURPOSE_HEADING = /^(?:why|goals?|intent|purpose|introduction|summary|overview|problem(?: statement)?)\b/i;
/** spec-kit keeps the person's request at the top of the spec. */
const REQUEST = /^\*\*Input\*\*: *User description: *"?(.+?)"?(?=[ \t]*(?:\n\s*\n|\n\*\*|\n#|$(?![\s\S])))/ms;
/** `[Extract from the spec]`, `$ARGUMENTS` */
const PLACEHOLDER = /^(?:\[[^\]]*\]|\$[A-Z]+)$/;

function purposesIn(text: string): string[] {
  const lines = proseLines(text);
  const firstParagraphs = findSections(lines)
    .filter(({ title, depth }) => depth > 1 && PURPOSE_HEADING.test(title))
    .map(
      ({ start, end }) =>
        lines
          .slice(start + 1, end)
          .join('\n')
          .replace(/^#+ .*/gm, '')
          .trim()
          .split(/\n\s*\n/)[0] ?? '',
    );
  return [REQUEST.exec(lines.join('\n'))?.[1] ?? '', ...firstParagraphs];
}

export function backgroundGoal(file: string, read: Read): string | undefined {
  return backgroundOf(file, read)
    .flatMap(({ text }) => purposesIn(text))
    .map((paragraph) => oneLine(paragraph.replace(/^\s*[-*] /gm, '')))
    .find((goal) => goal && !PLACEHOLDER.test(goal));
}
