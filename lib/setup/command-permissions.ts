// Which `arm` commands an agent may run with no permission prompt. A test fails for a command that is in no list.

/**
 * With any flags, these run nothing but git, write only to the store or the plan, and weaken nothing. That must stay
 * true of each new flag. The hook asks about `--force`, `--take`, acting as another worker, and replacing a decision
 * of the project.
 */
export const ALLOWED: string[] = [
  'ready',
  'show',
  'list',
  'search',
  'log',
  'graph',
  'status',
  'workers',
  'validate',
  'render-context',
  'create',
  'link',
  'claim',
  'heartbeat',
  'note',
  'tick',
  'decision',
  'block',
  'release',
  'restore',
  'sources list',
  'sources verify',
  'source-link',
  'plan status',
  'plan resume',
  'plan list',
  'plan validate',
  'plan check',
  'plan check-complete',
  'plan todos',
  'plan goal',
  'plan tick',
  'plan decision',
  'plan error',
  'plan finding',
  'plan progress',
];

/** These only read while nothing follows them, unlike `doctor --fix` or `goals clear`. */
export const ALLOWED_ALONE: string[] = ['doctor', 'goals', 'workstreams'];

/** By the reason why the client goes on asking. */
export const PROMPTED: Record<string, string[]> = {
  'can run criteria or a check': [
    'verify',
    'done',
    'transition',
    'audit',
    'discover',
    'triage',
    'judge',
    'plan advance',
    'plan set',
    'plan close',
    'plan verify',
    'plan remove-phase',
  ],
  'can start an agent, an editor or a browser': ['orchestrate', 'go', 'resume', 'edit', 'board'],
  'can weaken a contract, or undo what was settled': [
    'amend',
    'cancel',
    'reopen',
    'unlink',
    'scope-rename',
    'scope-delete',
    'accept-citation',
    'sources remove',
    'decompose-revert',
    'goals set',
    'goals add',
    'goals clear',
    'workstreams propose',
  ],
  'can change a plan that was approved, or put it aside': [
    'plan init',
    'plan use',
    'plan add-phase',
    'plan rename-phase',
    'plan archive',
  ],
  'approves something': ['plan approve', 'plan attest', 'dag-transition', 'merged', 'sources sync'],
  'reaches any path or another host': ['sources add', 'import', 'decompose-apply', 'merge-driver', 'sync', 'pr'],
  'changes the set-up, a checkout or a run': ['init', 'uninstall', 'worker-init', 'worktree', 'cleanup', 'stop'],
  "is no part of an agent's work": ['completion', 'export'],
};
