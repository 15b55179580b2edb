// Keeps another tool's task list in step with the issues that were made from it.

import { resolve } from 'node:path';
import { some } from '../../files/format.ts';
import { withMark } from '../../files/markdown.ts';
import { realPath, within } from '../../files/paths.ts';
import { readText, splitLines, textOf } from '../../files/text.ts';
import { writeText } from '../../files/write.ts';
import { findBox, listsOf, nameBoxes } from '../model/boxes.ts';
import type { Issue } from '../model/issue.ts';

/** Anybody may write an issue's file, so a list that lies outside the checkout is treated as missing. */
function boxesIn(dir: string, file: string) {
  return within(realPath(dir), realPath(resolve(dir, file))) ? nameBoxes(file, textOf(dir, file)) : [];
}

/** Changes the marks of the issue's boxes, and no other byte. */
export function setBoxes(dir: string, issue: Issue, ticked: boolean, files = listsOf(issue)): void {
  for (const file of files) {
    const all = boxesIn(dir, file);
    const wrong = (issue.boxes ?? [])
      .flatMap((name) => findBox(all, name) ?? [])
      .filter((box) => box.ticked !== ticked);
    const list = wrong.length ? readText(resolve(dir, file)) : undefined;
    if (!list) continue;
    const lines = splitLines(list.text);
    for (const box of new Set(wrong)) lines[box.index] = withMark(lines[box.index] ?? '', box, ticked ? 'x' : ' ');
    writeText(resolve(dir, file), lines.join(''), list.encoding);
  }
}

/** A box that was reworded, or whose list was archived, is left to the person. */
export function lostBoxesText(dir: string, issue: Issue): string | undefined {
  const all = listsOf(issue).flatMap((file) => boxesIn(dir, file));
  const lost = issue.boxes?.filter((name) => !findBox(all, name));
  return lost?.length ? `not ticked, since no such box was found: ${some(lost)}` : undefined;
}
