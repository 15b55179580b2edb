import { HIDDEN_FAILURE_FIX, hiddenFailure } from '../../checks/hidden-failure.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { commandsOf, isFinished } from '../../issues/model/issue.ts';
import { checksOf } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** The commands that are still to be relied on, and could not fail. */
export function hiddenFailures({ config }: Workspace, { store }: Tracker) {
  const faultsIn = (file: string, commands: string[]) =>
    commands
      .flatMap((each) => hiddenFailure(each) ?? [])
      .map((message) => ({ file, message, fix: HIDDEN_FAILURE_FIX }));
  const open = store.issues.filter((issue) => !isFinished(issue));
  return [...faultsIn(CONFIG, checksOf(config)), ...open.flatMap((issue) => faultsIn(issue.file, commandsOf(issue)))];
}
