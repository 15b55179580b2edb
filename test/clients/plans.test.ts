import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FULL_PLAN } from '../support/plans.ts';
import { repo } from '../support/repo.ts';
import { bash, runClaude, use, write } from './claude.ts';

test('a thin plan is denied with its reason; a full one reaches the person, and is saved', async () => {
  const r = repo();
  const planFile = (content) => (text) => write(/\/\S+\/\.claude\/plans\/\S+\.md/.exec(text)[0], content);
  const steps = [
    planFile('# Plan\nDo it.\n'),
    use('ExitPlanMode'),
    planFile(FULL_PLAN),
    use('ExitPlanMode'),
    'Shall I start?',
  ];
  const { requests, asked, told } = await runClaude(r, steps, { mode: 'plan', person: () => true });
  assert.match(requests[0], /accepted here only with these sections/);
  assert.match(requests[2], /does not pass the "full" section gate/);
  assert.deepEqual(
    asked.map((request) => [request.tool_name, request.input.plan]),
    [['ExitPlanMode', FULL_PLAN]],
  );
  assert.match(told, /saved the approved plan/);
  assert.equal(r.read('.plan/plan.md'), FULL_PLAN);
});

for (const command of ['/compact', '/clear']) {
  test(`the next action is in the request after ${command}`, async () => {
    const r = repo();
    r.write('docs/oauth-state.md', "# OAuth\n## Status\npaused\n## Next action\nRead the load test's report.\n");
    const { requests, told } = await runClaude(r, [bash('arm plan use oauth >/dev/null')], {
      prompts: ['go', command, 'What now?'],
    });
    assert.doesNotMatch(requests[1], /load test/);
    assert.match(told, /===BEGIN PLAN DATA===\nNext action: Read the load test's report/);
  });
}
