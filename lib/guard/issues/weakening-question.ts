import { isUnknown } from '../../files/command-words.ts';
import { ArmError } from '../../files/errors.ts';
import { type Amendment, amendedKeys } from '../../issues/actions/amend.ts';
import { withKeys } from '../../issues/actions/propose-change.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { concessions, isFreeToChange, newAllowances } from '../../issues/rules/persons-decisions.ts';
import { readVersion, type Version } from '../../issues/rules/rule.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import type { AgentState } from '../agent-state.ts';
import type { HookContext } from '../hook-context.ts';

/** What a command would do to an issue. Whether that needs the person depends on the issue. */
export interface IssueRequest {
  id: string | undefined;
  amendment?: Amendment;
  cancel?: { reason: string | undefined };
  /** It runs an editor, which may write anything. */
  editor?: boolean;
}

const OTHERWISE = 'Otherwise meet the contract, or mark the issue blocked.';

const CREATED_KEPT = 200;

export function noteCreated(state: AgentState, file: string): void {
  state.created = [...(state.created ?? []), file].slice(-CREATED_KEPT);
}

function isFree({ ws, state }: HookContext, version: Version): boolean {
  const { created } = state;
  return isFreeToChange(version, ws.actor(), created?.includes(version.issue.file));
}

const allowed = (kind: string): string => `allowed ${kind}`;

function question(subject: string, conceded: string[], reason?: string): string | undefined {
  if (!conceded.length) return undefined;
  return [
    `Armature: this asks less of ${subject}, so it is the person's decision. The agent will have:`,
    ...conceded.map((what) => `- ${what}`),
    ...(reason ? [`Its reason: ${reason}`] : []),
    OTHERWISE,
  ].join('\n');
}

/** The question for the person, if the change needs one. A new file has no `before`. */
export function aboutChange(
  hook: HookContext,
  before: Version | undefined,
  after: Version,
  reason?: string,
): string | undefined {
  const isBinding = before && !isFree(hook, before);
  const conceded = isBinding ? concessions(before, after) : newAllowances(before, after).map(allowed);
  return question(after.issue.id, conceded, reason);
}

/** For a command whose effect cannot be worked out beforehand. */
function aboutUnknown(subject: string, { cancel }: IssueRequest): string {
  const effect = cancel ? 'cancel' : 'weaken the contract of';
  return `Armature: this command may ${effect} ${subject}, so it is the person's decision. ${OTHERWISE}`;
}

export function aboutRequest(hook: HookContext, request: IssueRequest): string | undefined {
  const { ws } = hook;
  const { id, amendment = {}, cancel } = request;
  const { allow = [] } = amendment;
  // The rulebook refuses a worker, and tells it what to do instead.
  if (ws.actor().assigned) return undefined;
  const issue = findIssue(loadStore(ws.dirs), id);
  // The same command line may create the issue first.
  if (!issue && allow.length) return question(id ?? 'a new issue', allow.map(allowed), amendment.reason);
  if (!issue) return isUnknown(id) ? aboutUnknown('an issue that the shell names', request) : undefined;
  const before = readVersion(withKeys(ws, issue, {}).text, issue.file);
  if (isFree(hook, before) && !allow.length) return undefined;
  if (request.editor) return aboutUnknown(issue.id, request);
  try {
    const keys = cancel ? { status: 'cancelled', reason: cancel.reason } : amendedKeys(issue, amendment);
    return aboutChange(hook, before, readVersion(withKeys(ws, issue, keys).text, issue.file), amendment.reason);
  } catch (error) {
    if (error instanceof ArmError) return aboutUnknown(issue.id, request);
    throw error;
  }
}
