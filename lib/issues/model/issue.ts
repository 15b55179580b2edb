import type { Caveat, CaveatKind } from '../../diff/caveat.ts';
import { planFileKind } from './plan-files.ts';
import type { Triage, TriageKey } from './triage.ts';

export const TYPES = ['task', 'bug', 'feature', 'story', 'epic'] as const;
export const STATUSES = ['draft', 'open', 'in-progress', 'blocked', 'done', 'merged', 'cancelled'] as const;
export const PRIORITIES = ['critical', 'high', 'medium', 'low'] as const;

export type IssueType = (typeof TYPES)[number];
export type Status = (typeof STATUSES)[number];
export type Priority = (typeof PRIORITIES)[number];

/** A sentence for a reader to judge, or a command that Armature runs. */
export type Criterion = string | { run: string; text?: string };

/** What is wrong with one issue. It is placed at `line`, else at the line of `key`. */
export interface Problem {
  message: string;
  fix: string;
  key?: string;
  line?: number;
}

/** An issue's frontmatter, under the names it has in the file. */
export interface Issue extends Triage {
  id: string;
  title: string;
  type: IssueType;
  status: Status;
  priority: Priority;
  parent?: string;
  blocked_by: string[];
  scope: string[];
  dod?: string;
  acceptance: Criterion[];
  /** The kinds of caveat that the gate lets through here, although the `refuse` setting names them. */
  allow?: CaveatKind[];
  sources?: string[];
  /** Why it needs no source. */
  citation_accepted?: string;
  /** Files for the worker to read first. */
  context_files?: string[];
  /** The boxes of a task list that are ticked when it is finished, as `nameBoxes` names them. */
  boxes?: string[];
  /** Names its workstream, where its scope does not. */
  workstream?: string;
  /** Why it is blocked or cancelled. */
  reason?: string;
  outcome?: string;
  claimed_by?: string;
  claimed_at?: string;
  /** With a shared store: the clone of the claim, its last published renewal, its length, and whether it is unconfirmed. */
  claimed_in?: string;
  renewed_at?: string;
  claim_ttl?: string;
  claimed_offline?: string;
  /** What two clones disagreed about. */
  conflicts?: string[];
  /** The commit that the work started from. */
  base?: string;
  /** Once a claim has ended: the commit of the first claim, and the files that its holders have changed. */
  first_base?: string;
  earlier_work?: string[];
  /** From a reopening until the next finish: the commit then, and the files of the work as `delivered` lists them. */
  reopened_on?: string;
  reopened_with?: string[];
  done_at?: string;
  /** `main` for the main checkout, or `worktree`. */
  done_in?: string;
  branch?: string;
  /** The commands that passed at `done`. */
  verified?: string[];
  /** `<blob ID or "deleted"> <path>` for each file of the work. */
  delivered?: string[];
  /** `<fingerprint> <path>` for each delivered text, by which its change is recognised after reformatting. */
  fingerprints?: string[];
  /** For a large delivery, of which `delivered` is a sample: its size, and its files counted by group. */
  delivered_total?: string;
  delivered_groups?: string;
  /** The commit in which the work was found at `merged`, or `forced`. */
  landed?: string;
  /** The reason given for skipping the completion gate. */
  forced?: string;
  /** As stored at `done`. `caveatsOf` also knows those of a file that stores none. */
  caveats?: Caveat[];
  /** `<format>:<key>` in the tracker that it came from. */
  imported?: string;
  imported_from?: string;
  /** From the repository root. */
  file: string;
  /** What `labels`, `assignee` or `defer` holds, where it has another shape than Armature gives that key. */
  ignored?: Partial<Record<TriageKey, string>>;
  /** Values that could not be read, and were replaced by their defaults. */
  problems?: Problem[];
  /** What looks meant for Armature and has no effect. It may be the user's own, so it refuses nothing. */
  unread?: Problem[];
}

export const TRANSITIONS: Record<Status, readonly Status[]> = {
  draft: ['open', 'cancelled'],
  open: ['in-progress', 'blocked', 'cancelled', 'draft'],
  'in-progress': ['done', 'blocked', 'cancelled', 'open'],
  blocked: ['open', 'cancelled'],
  done: ['merged', 'open'],
  merged: ['open'],
  cancelled: ['open'],
};

export const CLAIM_KEYS = [
  'claimed_by',
  'claimed_at',
  'claimed_in',
  'claimed_offline',
  'claim_ttl',
  'renewed_at',
  'base',
] as const;
export const REOPENING_KEYS = ['reopened_on', 'reopened_with'] as const;
export const EARLIER_KEYS = ['first_base', 'earlier_work', ...REOPENING_KEYS] as const;
export const DONE_KEYS = [
  'done_at',
  'done_in',
  'branch',
  'verified',
  'delivered',
  'fingerprints',
  'delivered_total',
  'delivered_groups',
  'landed',
  'forced',
  'caveats',
] as const;

/** What git or Windows refuses: `a..b`, `a.`, `con`, `lpt1` */
const UNSAFE_FILE_NAME = /\.\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** IDs become file names and command words. */
export function isValidId(id: string): boolean {
  // `auth-2`, `T1.3`. Unicode classes are slow to set up, so a hook pays for them only when it asks.
  const idShape = /^[\p{L}\p{N}][\p{L}\p{N}\p{M}_.-]{0,79}$/u;
  return idShape.test(id) && !UNSAFE_FILE_NAME.test(id);
}

export const ID_FIX = 'Use up to 80 letters, digits, `-`, `_` and `.`, starting with a letter or digit.';

/** IDs that differ only by case are one ID, as they are one file on macOS and Windows. */
export function idKey(id: string): string {
  return id.toLowerCase();
}

export function isDelivered(issue: Pick<Issue, 'status'>): boolean {
  return issue.status === 'done' || issue.status === 'merged';
}

export function isFinished(issue: Pick<Issue, 'status'>): boolean {
  return isDelivered(issue) || issue.status === 'cancelled';
}

export function isWorkType(issue: Pick<Issue, 'type'>): boolean {
  return issue.type !== 'story' && issue.type !== 'epic';
}

export function commandsOf(issue: Issue): string[] {
  return issue.acceptance.flatMap((criterion) => (typeof criterion === 'string' ? [] : criterion.run));
}

export function criterionText(criterion: Criterion): string {
  if (typeof criterion === 'string') return criterion;
  return `run: ${criterion.run}${criterion.text ? ` (${criterion.text})` : ''}`;
}

/** The settings that say how much of a contract an issue needs. */
interface ContractSettings {
  require: string[];
  quick_issues: boolean;
}

/** `--from-plan` gives no scope where the plan does not plainly name the files. Such a task runs alone. */
export function runsAlone({ scope, context_files }: Pick<Issue, 'scope' | 'context_files'>): boolean {
  return !scope.length && planFileKind(context_files?.[0] ?? '', () => '') !== undefined;
}

/** A task inside a story always needs its contract, since others are planned around it. */
export function requiredContract(issue: Issue, settings: ContractSettings): string[] {
  if (settings.quick_issues && !issue.parent) return [];
  return settings.require.filter((key) => key !== 'scope' || !runsAlone(issue));
}

export function missingContract(issue: Issue, settings: ContractSettings): string[] {
  const given: Record<string, unknown> = { dod: issue.dod, scope: issue.scope[0], acceptance: issue.acceptance[0] };
  return requiredContract(issue, settings).filter((key) => !given[key]);
}

const FILLER = new Set(
  `a all and are as be been complete completed correct correctly did do done everything expected finished fine fixed
  good implemented is issue it lgtm look looks n nice none now ok okay properly ready resolved should task tbd the
  this todo well wip work working works yes`.split(/\s+/),
);

/** Says nothing that a reader could check: "done", "it works", "looks good". */
export function isVague(text: string): boolean {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  return /^<.*>$/.test(text) || words.join('').length < 2 || words.every((word) => FILLER.has(word));
}
