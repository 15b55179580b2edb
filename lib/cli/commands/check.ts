import { type Finding, findingsOf } from '../../files/errors.ts';
import { coverage, errorsFirst, validateStore } from '../../issues/actions/validate.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { requiresCitations } from '../../issues/rules/at-rest.ts';
import { hasStore } from '../../issues/store/dirs.ts';
import { validatePlans } from '../../plans/actions/validate.ts';
import { hasPlans } from '../../plans/layouts/layouts.ts';
import { type Commands, command } from '../command.ts';
import type { Annotation } from '../github.ts';
import { findingsResult, LIMIT_FLAG } from '../present.ts';

function annotation({ severity, file, line, rule, message, fix }: Finding): Annotation {
  return { level: severity, file, line, title: rule, message: `${message}\n${fix}` };
}

export const commands: Commands = {
  validate: command({
    summary: 'Check the files against the rules',
    flags: {
      strict: { help: 'Fail on warnings too' },
      ci: { help: 'Show every finding, as annotations too in GitHub Actions' },
      ...LIMIT_FLAG,
    },
    example: 'arm validate --ci',
    run({ ws, anyWs, flags, json }) {
      let cited: ReturnType<typeof coverage> | undefined;
      const aside: string[] = [];
      const findings = findingsOf(() => {
        const plans = hasPlans(anyWs().dirs.worktree) ? validatePlans(anyWs()) : undefined;
        if (plans && !hasStore(anyWs().dirs)) return plans;
        const tracker = readTracker(ws());
        cited = coverage(tracker);
        if (!requiresCitations(tracker)) aside.push('No issue here needs to cite a spec.');
        return errorsFirst([...validateStore(ws(), tracker), ...(plans ?? [])]);
      });
      const result = findingsResult(
        findings,
        {
          strict: flags.strict,
          json,
          limit: flags.limit ?? (flags.ci ? '0' : undefined),
        },
        { coverage: cited },
      );
      return {
        ...result,
        annotations: flags.ci && !json ? findings.map(annotation) : [],
        text: [result.text, ...(cited ? [...aside, `COVERAGE: ${cited.cited}/${cited.total} cited`] : [])].join('\n'),
      };
    },
  }),
};
