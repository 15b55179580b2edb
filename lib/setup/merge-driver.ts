import { getSetting, setSetting } from '../git/refs.ts';
import { STORE } from '../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { PLAN_MERGE_PATTERNS } from '../plans/actions/merge.ts';
import { type Fault, repairable } from './fault.ts';
import { execArmFromGit, pinnedScript, SAY_NOT_FOUND, staleTarget } from './find-install.ts';
import { infoStep, requireGit } from './git-info-files.ts';
import type { Step } from './steps.ts';

const DRIVER = 'merge.armature.driver';
const GIT_CONFIG = '.git/config';
const ARGS = 'merge-driver %O %A %B %P';

/** A driver that only fails leaves our side with no conflict markers, and the next `git add` would drop theirs. */
const MERGE_AS_TEXT = 'exec git merge-file -L ours -L base -L theirs %A %O %B';

function driverCommand(): string {
  // Git reads `%` as a placeholder, also in a path.
  const findArm = execArmFromGit(ARGS)
    .split(ARGS)
    .map((part) => part.replaceAll('%', '%%'))
    .join(ARGS);
  return `${findArm}; ${SAY_NOT_FOUND}; ${MERGE_AS_TEXT}`;
}

function attributeSteps(ws: Workspace, wanted: boolean): Step[] {
  return [[`/${STORE}/**/*.md`], PLAN_MERGE_PATTERNS].flatMap((patterns) => {
    const lines = patterns.map((pattern) => `${pattern} merge=armature`);
    return infoStep(ws.dirs, 'attributes', lines.join('\n'), wanted, '');
  });
}

export function mergeDriverSteps(ws: Workspace, wanted: boolean): Step[] {
  if (wanted) requireGit(ws.dirs, 'The merge driver');
  if (!ws.dirs.checkout) return [];
  const command = wanted ? driverCommand() : undefined;
  const summary = `${wanted ? 'add' : 'remove'} the merge driver`;
  const configure: Step = { file: GIT_CONFIG, summary, take: () => setSetting(repoOf(ws), DRIVER, command) };
  return [...(getSetting(repoOf(ws), DRIVER) === command ? [] : [configure]), ...attributeSteps(ws, wanted)];
}

export function mergeDriverFaults(ws: Workspace): Fault[] {
  const command = ws.dirs.checkout && getSetting(repoOf(ws), DRIVER);
  if (!command) return [];
  const renew = (message: string): Fault => repairable(GIT_CONFIG, message, () => mergeDriverSteps(ws, true));
  if (command === driverCommand())
    return attributeSteps(ws, true).length
      ? [{ ...renew('the merge driver does not cover plans'), harmless: true }]
      : [];
  const stale = staleTarget(command.replaceAll('%%', '%'));
  if (stale) return [renew(`the merge driver points at ${stale}`)];
  const isAsWritten = /^(node|test -f) /.test(command) && pinnedScript(command);
  return isAsWritten ? [{ ...renew('the merge driver was set up by another install'), harmless: true }] : [];
}
