import type { Finding } from '../../files/errors.ts';
import { ISSUE_RULES } from './at-rest.ts';
import { GATE_RULES } from './gate.ts';
import { CHANGE_RULES } from './lifecycle.ts';
import { REFUSED_CAVEATS } from './refused-caveats.ts';
import { applyRules, type Change, type ChangeRule, isFrom, movesTo, type Version } from './rule.ts';

function errorsAtRest(change: Change, { issue, text }: Version): Finding[] {
  const findings = applyRules(ISSUE_RULES, [issue, change.tracker], issue.file, () => text);
  return findings.filter((finding) => finding.severity === 'error');
}

/** Only what a change introduces counts, so that a faulty file can be repaired a step at a time. */
function introduced(change: Change): Finding[] {
  if (change.repair) return [];
  const claimed = movesTo(change, 'in-progress');
  const old = change.before ? errorsAtRest(change, change.before) : [];
  const known = new Set(old.filter(({ rule }) => !(claimed && rule === 'contract')).map(({ message }) => message));
  return errorsAtRest(change, change.after).filter((finding) => !known.has(finding.message));
}

function run(rules: ChangeRule[], change: Change): Finding[] {
  const { issue, text } = change.after;
  return applyRules(rules, [change], issue.file, () => text);
}

/** What still stands between this issue and `done`. */
export function judgeGate(change: Change): Finding[] {
  return run(GATE_RULES, change);
}

/** The rulebook: what is wrong with a change. Commands, the library and hooks all ask here. */
export function judge(change: Change): Finding[] {
  const forced = change.permit.force !== undefined;
  const findings = run(
    CHANGE_RULES.filter((rule) => !(forced && rule.forceable)),
    change,
  );
  const fatal = findings.filter((finding) => isFrom(CHANGE_RULES, 'reportedAlone', finding));
  if (fatal.length) return fatal;
  const gate = forced ? [REFUSED_CAVEATS] : GATE_RULES;
  return [...findings, ...introduced(change), ...(movesTo(change, 'done') ? run(gate, change) : [])];
}
