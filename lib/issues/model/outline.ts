import type { Issue } from './issue.ts';

/**
 * What the index, the ready queue and its filters ask of every issue. A new key needs its getter in `CachedIssue`.
 * Nothing that depends on the clock, the settings, the claims or git is cached.
 */
export const OUTLINE_KEYS = [
  'id',
  'file',
  'type',
  'status',
  'priority',
  'parent',
  'blocked_by',
  'scope',
  'labels',
  'assignee',
  'defer',
] as const;

export type OutlineKey = (typeof OUTLINE_KEYS)[number];

/** Stands for an issue whose other fields have not been read. It cannot be copied or printed: ask for the whole. */
export interface IssueStub extends Readonly<Pick<Issue, OutlineKey>> {
  /** The same object each time. */
  whole(): Issue;
}

/** At least the outline of an issue. Code that goes through the whole store takes this, so that it stays quick. */
export type IssueOutline = Issue | IssueStub;

export function wholeIssue(outline: IssueOutline): Issue {
  return 'whole' in outline ? outline.whole() : outline;
}
