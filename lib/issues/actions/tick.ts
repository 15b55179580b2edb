import { ArmError } from '../../files/errors.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { withMark } from '../../files/markdown.ts';
import { splitLines } from '../../files/text.ts';
import { readBody } from '../model/body.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { issueText } from './propose-change.ts';
import { inIssueTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

/** Ticks the checkbox that `item` names by its number or by some of its text, and returns its text. */
export function tick(ws: Workspace, id: string, item: string): string {
  return inIssueTransaction(ws, id, (tracker) => {
    const issue = getIssue(tracker.store, id);
    const current = issueText(ws, issue);
    const { boxes } = readBody(parseDocument(current));
    const wanted = item.trim().toLowerCase();
    const partial = boxes.filter((box) => box.text.toLowerCase().includes(wanted));
    const openFirst = (found: typeof boxes): typeof boxes =>
      found.some((b) => !b.ticked) ? found.filter((b) => !b.ticked) : found;
    const exact = openFirst(partial.filter((box) => box.text.toLowerCase() === wanted)).slice(0, 1);
    const numbered = /^\d+$/.test(wanted) ? boxes.filter((_, index) => index + 1 === Number(wanted)) : [];
    const [box, ...others] = [exact, numbered].find((found) => found.length) ?? openFirst(partial);
    if (!box || others.length) {
      const list = boxes.map((each, index) => `\n  ${index + 1}. [${each.mark}] ${each.text}`).join('');
      const message = `${box ? 'Several checkboxes match' : 'No checkbox matches'} "${item}" in ${issue.id}`;
      throw new ArmError(
        box ? 'usage' : 'not-found',
        message,
        list ? `Name one by its number:${list}` : 'It has none.',
      );
    }
    const lines = splitLines(current).map((line, index) =>
      index === box.index && !box.ticked ? withMark(line, box, 'x') : line,
    );
    judgeAndWrite(ws, tracker, { file: issue.file, current, text: lines.join('') });
    return box.text;
  });
}
