// What `doctor` and `init` say about the `check` setting.

import { runningOnce, watchingStep } from '../../checks/package-scripts.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Fault } from '../fault.ts';

/** It is advice and no finding, so that `doctor --strict` passes in a project that has no tests. */
export const NO_CHECK = `No check is set, so a task can be done with no test run. Set \`check: COMMAND\` in ${CONFIG}.`;

export function* watchFaults(dir: string, checks: string[]): Iterable<Fault> {
  for (const check of checks) {
    const watching = watchingStep(dir, check);
    if (!watching) continue;
    const once = runningOnce(dir, check);
    yield {
      file: CONFIG,
      message: `the check \`${check}\` may never end, since \`${watching.command}\` watches for changes`,
      fix: once ? `Change it to \`${once}\`.` : 'Change it to a command that runs the tests once.',
    };
  }
}
