// Which issue a command means when its ID may be left out.
import { isMarkdown, listFolder } from '../files/paths.ts';
import { heldIssue } from '../issues/actions/held-issue.ts';
import { idKey, isValidId } from '../issues/model/issue.ts';
import { idFromFile } from '../issues/model/parse-issue.ts';
import { ISSUES } from '../issues/store/dirs.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { type Call, type ISSUE_FLAG, optionalIssue, usage } from './command.ts';

type IssueCall = Pick<Call<typeof ISSUE_FLAG>, 'flags' | 'args' | 'ws'>;

export function namedOrHeld(call: IssueCall): string {
  return optionalIssue(call) ?? heldIssue(call.ws());
}

function hasIssueFile({ dirs }: Workspace, word: string): boolean {
  if (!isValidId(word)) return false;
  return listFolder(`${dirs.root}/${ISSUES}`).some(
    (name) => isMarkdown(name) && idKey(idFromFile(name)) === idKey(word),
  );
}

/**
 * Reads `[ID] TEXT`. One argument alone is the text, unless it names an issue: then the text was forgotten. A number is
 * always text, since it names a checkbox.
 */
export function issueAndText(call: IssueCall, missing: string, fix: string): { id: string; text: string } {
  const { flags, args } = call;
  const text = args.at(-1) ?? '';
  const isAlone = args.length === 1 && flags.issue === undefined;
  if (!text.trim() || (isAlone && !/^\d+$/.test(text) && hasIssueFile(call.ws(), text))) usage(missing, fix);
  return { id: namedOrHeld({ ...call, args: args.slice(0, -1) }), text };
}
