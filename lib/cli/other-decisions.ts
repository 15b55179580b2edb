import { findingsOf, formatFinding, reading } from '../files/errors.ts';
import { decisionHistory, decisionText, supersededMark } from '../issues/actions/decisions.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { loadPlans } from '../plans/actions/active.ts';
import { allEntries } from '../plans/actions/journal.ts';

/** A decision that is in no issue's log. One that was written by hand may have no time. */
export interface OtherDecision {
  /** Absent from a decision for the whole project. */
  plan?: string;
  time?: string;
  worker?: string;
  text: string;
}

const DATED = /^(?:(\d{4}-\d\d-\d\dT[\d:]+Z) )?(.*)/;

/** The project's decisions, newest first, and then those of its plans. */
export function otherDecisions(ws: Workspace): { decisions: OtherDecision[]; warnings: string[] } {
  const decisions: OtherDecision[] = decisionHistory(ws.dirs)
    .filter(({ decision }) => !decision.issue)
    .map(({ decision, successor }) => ({
      time: decision.at,
      worker: decision.by,
      text: supersededMark(successor) + decisionText(decision),
    }));
  const { plans, findings } = loadPlans(ws);
  const unread = plans.flatMap((plan) =>
    findingsOf(() => {
      for (const entry of reading(plan.file, () => allEntries(ws, plan, 'decisions'))) {
        const [, time, text = ''] = DATED.exec(entry) ?? [];
        decisions.push({ plan: plan.id, time, text });
      }
      return [];
    }),
  );
  return { decisions, warnings: [...findings, ...unread].map(formatFinding) };
}
