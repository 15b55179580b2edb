import { basename } from 'node:path';
import { isUnknown } from '../../files/command-words.ts';
import {
  type Decision,
  decisionsInForce,
  decisionText,
  type NewDecision,
  replaces,
} from '../../issues/actions/decisions.ts';
import type { HookContext } from '../hook-context.ts';

/** A decision that would be recorded, and the files or folders that would be changed or removed. */
export interface DecisionRequest {
  decision?: NewDecision;
  paths?: string[];
}

function isAffected(other: Decision, { decision, paths = [] }: DecisionRequest): boolean {
  const isNamed = (name: string): boolean => isUnknown(name) || ['decisions', basename(other.file)].includes(name);
  if (paths.some((path) => isNamed(basename(path)))) return true;
  if (!decision) return false;
  const { issue, topic, supersedes } = decision;
  // The shell may fill `--topic "$T"` with any topic.
  return replaces(decision, other) || (supersedes ? isUnknown(supersedes) : !issue && isUnknown(topic));
}

/** The question for the person, if a decision of the project is at stake. An issue's own decisions are its worker's. */
export function aboutDecisions({ ws, prompts }: HookContext, request: DecisionRequest): string | undefined {
  // Codex cannot ask and would refuse, which a store set up by an earlier release has not chosen.
  if (!prompts && ws.config.watch !== 'sessions') return undefined;
  const affected = decisionsInForce(ws.dirs).filter((other) => !other.issue && isAffected(other, request));
  if (!affected.length) return undefined;
  const lines = affected.slice(0, 3).map((decision) => `- ${decisionText(decision)}`);
  return ["Armature: this can replace what the project has settled, so it is the person's decision:", ...lines].join(
    '\n',
  );
}
