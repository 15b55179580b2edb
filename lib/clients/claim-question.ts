// The allow rules of `arm init --yes` cover `arm claim` with any flags. What the client no longer asks, the hook does.

import { armArguments } from '../files/command-words.ts';
import { textOf } from '../files/text.ts';
import type { Answer } from '../guard/events.ts';
import { findDirs } from '../issues/store/dirs.ts';
import { RULES_MARK } from '../setup/allow-rules.ts';
import { claude } from './claude.ts';

const CLAIM_COMMANDS = ['claim', 'release', 'block'];
/** `--take`, `--worker ada`, `--worker=ada` */
const OVER_ANOTHER = /^--(take|worker)(?:=|$)/;

export function askAboutOthersClaim(command: string, cwd: string): Answer {
  const flag = armArguments(command)
    .filter(([name = '', ...rest]) => CLAIM_COMMANDS.includes(name) && !rest.includes('--help'))
    .flatMap((words) => words.flatMap((word) => OVER_ANOTHER.exec(word)?.[1] ?? []))[0];
  if (!flag) return {};
  const { root, worktree } = findDirs(cwd);
  const hasRules = (folder: string): boolean =>
    Object.values(claude.settings).some((file) => textOf(folder, file).includes(RULES_MARK));
  if (![root, worktree].some(hasRules)) return {};
  return { ask: `Armature: with \`--${flag}\` this can end somebody else's claim, so it is the person's decision.` };
}
