import { asList, asOptional, asText, type Fields } from '../../files/frontmatter.ts';
import type { Value } from '../../files/yaml.ts';
import { FORCED_LANDING } from '../claims/landed-work.ts';
import { CLAIM_KEYS, DONE_KEYS, EARLIER_KEYS, STATUSES, type Status } from '../model/issue.ts';
import { besideUsersKeys, isUsersKey, ourFields, prefixed } from '../model/later-keys.ts';
import { readChoice } from '../model/parse-issue.ts';
import { hasShape } from '../model/triage.ts';
import { differs } from '../rules/rule.ts';

/** These only make sense together, so they come from one side. */
const LIFECYCLE_KEYS: string[] = ['status', 'reason', ...CLAIM_KEYS, ...EARLIER_KEYS, ...DONE_KEYS];
const LIST_KEYS = ['blocked_by', 'scope', 'sources', 'context_files', 'allow', 'paths'];

/** Which status stands when both sides changed it. A finished one never gives way to an unfinished one. */
const PRECEDENCE: Status[] = ['merged', 'done', 'cancelled', 'in-progress', 'blocked', 'draft', 'open'];

export interface MergedFields {
  fields: Fields;
  /** The disagreements, each with the value that was not taken. */
  conflicts: string[];
  /** Two claims met, and this one did not stand. */
  lost?: { worker: string; to: string; at: string };
}

const statusOf = (fields: Fields): Status => readChoice(asText(fields.status), STATUSES) ?? 'open';
const pick = (fields: Fields, keys: string[]): unknown[] => keys.map((key) => fields[key]);
const claimOf = (fields: Fields): string => asText(pick(fields, ['claimed_by', 'claimed_in', 'claimed_at']) as Value);

/** Whether `a, b` under this key means two items. Labels of another shape are the user's own data. */
function isNameList(key: string, value: Value | undefined): boolean {
  return LIST_KEYS.includes(key) || (key === 'labels' && hasShape(key, value));
}

function itemsOf(key: string, value: Value | undefined): Value[] {
  if (Array.isArray(value)) return value;
  if (isNameList(key, value)) return asList(value);
  return value ? [value] : [];
}

function mergeList(key: string, sides: (Value | undefined)[]): Value[] {
  const [base = [], a = [], b = []] = sides.map((value) => itemsOf(key, value));
  const has = (list: Value[], item: Value): boolean => list.some((other) => !differs(other, item));
  return [...a, ...b.filter((item) => !has(a, item))].filter(
    (item) => !has(base, item) || (has(a, item) && has(b, item)),
  );
}

/** Of two claims, one that the remote accepted beats one made offline, and else the earlier wins. */
function byPrecedence(a: Fields, b: Fields): [winner: Fields, loser: Fields] {
  const weight = (side: Fields): string =>
    `${PRECEDENCE.indexOf(statusOf(side))} ${side.claimed_offline ? 1 : 0} ${asText(side.claimed_at)}`;
  return weight(b) < weight(a) ? [b, a] : [a, b];
}

/** Where one side has a `caveats` of the user's, it is merged like any other key, and `arm_caveats` takes its place. */
function lifecycleKeys(sides: Fields[]): string[] {
  const names = LIFECYCLE_KEYS.flatMap((key) => [key, prefixed(key)]);
  return names.filter((key) => !sides.some((side) => isUsersKey(side, key)));
}

function mergeLifecycle(base: Fields, a: Fields, b: Fields, merged: MergedFields): Fields {
  const allKeys = lifecycleKeys([base, a, b]);
  // A renewal alone is no change of the lifecycle.
  const keys = allKeys.filter((key) => key !== 'renewed_at');
  const changed = (side: Fields): boolean => differs(pick(base, keys), pick(side, keys));
  const changedFirst: [Fields, Fields] = changed(a) ? [a, b] : [b, a];
  const [winner, loser] = changed(a) === changed(b) ? byPrecedence(a, b) : changedFirst;
  const [won, lost] = [statusOf(winner), statusOf(loser)];
  const sameClaim = claimOf(winner) === claimOf(loser);
  const holder = (side: Fields): string =>
    `${asText(side.claimed_by)}${side.claimed_in ? ` in ${asText(side.claimed_in)}` : ''}`;
  if (changed(loser) && won === 'in-progress' && lost === won && !sameClaim) {
    merged.lost = {
      worker: holder(loser),
      to: holder(winner),
      at: [a, b].map((side) => asText(side.claimed_at)).sort()[1] ?? '',
    };
  } else if (changed(loser)) {
    // One side may simply have gone further along the same road.
    const overtaken =
      (sameClaim && ['in-progress', 'done'].includes(lost) && ['done', 'merged'].includes(won)) ||
      (lost === 'open' && statusOf(base) !== 'done');
    const agree = won === lost && sameClaim && !differs(winner.reason, loser.reason);
    const detail = [loser.claimed_by && `by ${holder(loser)}`, asOptional(loser.reason)].filter(Boolean).join(', ');
    if (!agree && !overtaken)
      merged.conflicts.push(`status: kept ${won}, and the other side had ${lost}${detail && ` (${detail})`}`);
  }
  const renewals = [a, b].flatMap((side) => asOptional(side.renewed_at) ?? []).sort();
  const renewed_at = sameClaim ? renewals.at(-1) : winner.renewed_at;
  const isForced = sameClaim && won === lost && ourFields(loser).landed === FORCED_LANDING;
  return {
    ...Object.fromEntries(allKeys.map((key) => [key, winner[key]])),
    renewed_at,
    ...(isForced && besideUsersKeys(winner, { landed: FORCED_LANDING })),
    outcome: winner.outcome ?? loser.outcome,
  };
}

/** Three-way by field. Where both sides changed one value, `a` is kept and the other is put on record. */
export function mergeFields(base: Fields, a: Fields, b: Fields): MergedFields {
  const merged: MergedFields = { fields: {}, conflicts: [] };
  const lifecycle = mergeLifecycle(base, a, b, merged);
  const together = lifecycleKeys([base, a, b]);
  for (const key of new Set([...Object.keys(a), ...Object.keys(b), ...Object.keys(base)])) {
    const [old, x, y] = [base[key], a[key], b[key]];
    let value = differs(old, x) ? x : y;
    if (together.includes(key)) value = lifecycle[key];
    else if (differs(old, x) && differs(old, y) && differs(x, y)) {
      const areNames = [x, y].every((side) => isNameList(key, side));
      const isList = areNames || key === 'acceptance' || Array.isArray(x) || Array.isArray(y);
      if (isList) value = mergeList(key, [old, x, y]);
      else {
        value = key === 'outcome' ? lifecycle.outcome : (x ?? y);
        const other = value === x ? y : x;
        merged.conflicts.push(`${key}: kept "${asText(value)}", and the other side had "${asText(other)}"`);
      }
    }
    Object.defineProperty(merged.fields, key, { value, enumerable: true, writable: true });
  }
  return merged;
}
