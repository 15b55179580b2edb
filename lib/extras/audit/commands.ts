import { type Commands, command, ISSUE_FLAG, issueOf, optionalIssue, usage } from '../../cli/command.ts';
import { caveatLine } from '../../cli/present.ts';
import { formatFinding } from '../../files/errors.ts';
import { auditStory } from './audit.ts';
import { auditSince, SINCE_FLAGS } from './audit-since.ts';
import { openPullRequest } from './open-pull-request.ts';
import { draftPullRequest } from './pull-request.ts';

export const commands: Commands = {
  audit: command({
    summary: 'Prove that a story is finished: citations, sources, outcomes, overlap and health',
    args: 'STORY',
    flags: { ...ISSUE_FLAG, ...SINCE_FLAGS },
    example: 'arm audit AUTH',
    run(call) {
      const { since, rerun, strict, accept } = call.flags;
      if (since !== undefined && optionalIssue(call))
        usage('--since judges a branch, not a story', 'Give one of them.');
      if (since !== undefined || rerun || strict || accept.length) return auditSince(call);
      const audit = auditStory(call.ws(), issueOf(call));
      const checks = audit.checks.flatMap(({ name, passed, findings }) => [
        `${passed ? 'PASS' : 'FAIL'} ${name}`,
        ...findings.map((each) => formatFinding(each).replace(/^/gm, '  ')),
      ]);
      const review = audit.review.flatMap(({ id, outcome, acceptance }) => [
        `  ${id}: ${outcome}`,
        ...acceptance.map((text) => `    - ${text}`),
      ]);
      const lines = [
        ...checks,
        ...audit.caveats.map((caveat) => `${caveat.id} ${caveatLine(caveat)}`),
        ...(review.length ? ['Criteria in words, to read against each outcome:', ...review] : []),
      ];
      return {
        json: audit,
        text: [...lines, `${audit.id} ${audit.passed ? 'passes' : 'does not pass'} the audit.`].join('\n'),
        exit: audit.passed ? 0 : 1,
      };
    },
  }),

  pr: command({
    summary:
      "Print a pull request's title and body for a story or a task, for several, or for all that the branch finished",
    args: '[ID...]',
    flags: {
      ...ISSUE_FLAG,
      open: { help: 'Push the branch and open or update its pull request with `gh`' },
      base: { value: 'BRANCH', help: 'The branch to merge into' },
    },
    example: 'arm pr AUTH --open',
    async run(call) {
      const ids = [call.flags.issue ?? [], call.args].flat();
      const request = draftPullRequest(call.ws(), ids, call.flags.base);
      const url = call.flags.open ? await openPullRequest(call.ws(), request, call.flags.base) : undefined;
      return {
        json: { ...request, url },
        text: url || `${request.title}\n\n${request.body}`,
        warnings: request.warnings,
      };
    },
  }),
};
