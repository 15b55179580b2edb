import type { ShellState } from '../issues/claims/sessions.ts';
import type { CallState } from '../issues/claims/tool-calls.ts';

/** The session's own plan, as of `stamp`. */
export interface PlanView {
  stamp: string;
  file?: string;
  /** It has work left. */
  live?: boolean;
  running?: boolean;
  /** It waits for the person's approval. */
  gated?: boolean;
}

/** The time in which a plan awaited approval, and the commit that was checked out when it began. */
export interface Unapproved {
  file: string;
  from: number;
  to?: number;
  head?: string;
}

export interface PlanState {
  plan?: PlanView;
  unapproved?: Unapproved;
  /** Tool calls since the overview was last given. */
  calls?: number;
  /** Web and image reads since findings were saved, and source edits since the plan was updated. */
  reads?: number;
  unrecorded?: number;
  failure?: { key: string; count: number };
  /** The reminders that were given. */
  said?: string[];
  specSeen?: string;
  /** The plan's files when a prompt last read them. While they stay so, a prompt has nothing new to say. */
  planAtPrompt?: { files: string[]; stamp: string };
  overviewSeen?: string;
  inPlanMode?: boolean;
  /** It edited a plan's files this turn. */
  touchedPlan?: boolean;
  /** When this turn last edited a source file. */
  editedAt?: number;
  planHeld?: boolean;
  /** Its shell finished a plan on work that had not passed the check. */
  planUnchecked?: boolean;
  /** It submitted a plan, and has done nothing since. */
  submitted?: boolean;
  /** It began with a `/clear` over a submitted plan. The next event shows whether the person approved that plan. */
  awaitsVerdict?: boolean;
  /** The overviews that were there before its current shell command, if that command names one. */
  overviewsBefore?: string[];
}

/** What the guard remembers of one agent between events. */
export interface AgentState extends ShellState, CallState, PlanState {
  /** The stops held this turn: in all, in a row with no progress, what was left at the last, and for which keys. */
  stops?: { total: number; idle: number; left: string; held?: string[] };
  /** When the files were last read for the person's line. */
  toldAt?: number;
  /** The lines for the person that its client could not show. Only such a client has the list. */
  unshown?: { at: number; text: string }[];
  /** The prompts that were scheduled at its last stop. */
  wakeUps?: string[];
  /** The issue edits that were let through and have not been reported back, by file. */
  edits?: Record<string, { before?: string; claim?: boolean }>;
  /** The issue files that it made by an edit, which leaves no entry in their log. */
  created?: string[];
  /** The last dispute that it was told of. */
  reportedDisputes?: string;
  /** The time of the issues' folder when it last looked. */
  issuesFolderTime?: number;
  /** Issue files finished or removed by hand that it has been told of, or that are somebody else's doing. */
  knownByHand?: string[];
}
