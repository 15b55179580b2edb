// Which issue a command means when its ID may be left out.
import { existsSync } from 'node:fs';
import { heldIssue } from '../issues/actions/held-issue.ts';
import { isValidId } from '../issues/model/issue.ts';
import { ISSUES } from '../issues/store/dirs.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { type Call, type ISSUE_FLAG, optionalIssue, usage } from './command.ts';

type IssueCall = Pick<Call<typeof ISSUE_FLAG>, 'flags' | 'args' | 'ws'>;

export function namedOrHeld(call: IssueCall): string {
  return optionalIssue(call) ?? heldIssue(call.ws());
}

function hasIssueFile({ dirs }: Workspace, word: string): boolean {
  const spellings = [word, word.toUpperCase(), word.toLowerCase()];
  return isValidId(word) && spellings.some((id) => existsSync(`${dirs.root}/${ISSUES}/${id}.md`));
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
