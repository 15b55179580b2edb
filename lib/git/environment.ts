// What git is told, so that it answers alike whatever the user's shell and settings say.
import type { Env } from '../files/run-command.ts';

/** Git's settings by key, as in `git -c key=value`. */
export type Settings = Record<string, string>;

/** Git exports these to its own hooks, where they would point every call at one repository. */
const REPOSITORY_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX'];

/** These change which files a path names. */
const PATHSPEC_VARIABLES = ['LITERAL', 'GLOB', 'NOGLOB', 'ICASE'].map((kind) => `GIT_${kind}_PATHSPECS`);

/** No prompt, no editor, no translated messages. */
const NON_INTERACTIVE: Env = {
  GIT_TERMINAL_PROMPT: '0',
  GCM_INTERACTIVE: 'never',
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  GIT_EDITOR: 'true',
  GIT_OPTIONAL_LOCKS: '0',
  LANGUAGE: 'en',
};

/**
 * Preferences that would change what a command prints or does. Settings that describe the user's files or set-up, such
 * as line endings, filters, hooks and credentials, stay theirs.
 */
const PINNED: Settings = {
  'color.ui': 'false',
  'color.diff': 'false',
  'core.quotePath': 'false',
  'i18n.commitEncoding': 'UTF-8',
  'i18n.logOutputEncoding': 'UTF-8',
  'status.showUntrackedFiles': 'normal',
  // Otherwise `git diff` locks and rewrites the index, whatever GIT_OPTIONAL_LOCKS says.
  'diff.autoRefreshIndex': 'false',
  'diff.ignoreSubmodules': 'none',
  'diff.orderFile': '/dev/null',
  'diff.relative': 'false',
  'log.diffMerges': 'separate',
  'log.follow': 'false',
  'log.showRoot': 'true',
  'log.showSignature': 'false',
  'merge.autoStash': 'false',
  'merge.ff': 'true',
  'merge.verifySignatures': 'false',
  'rerere.autoUpdate': 'false',
  'submodule.recurse': 'false',
  'clone.rejectShallow': 'false',
};

export function gitEnv(repo: { env: Env }): Env {
  const env = { ...repo.env, ...NON_INTERACTIVE };
  for (const name of [...REPOSITORY_VARIABLES, ...PATHSPEC_VARIABLES]) delete env[name];
  return env;
}

/** Adds the pinned settings after any that the environment holds. They outrank every config file. */
export function withSettings(env: Env, more: Settings = {}): Env {
  const pinned = { ...env };
  let count = Number(env.GIT_CONFIG_COUNT) || 0;
  for (const [key, value] of Object.entries({ ...PINNED, ...more })) {
    pinned[`GIT_CONFIG_KEY_${count}`] = key;
    pinned[`GIT_CONFIG_VALUE_${count}`] = value;
    count++;
  }
  return { ...pinned, GIT_CONFIG_COUNT: `${count}` };
}
