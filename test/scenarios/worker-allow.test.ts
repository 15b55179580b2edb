import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

function project() {
  const r = repo();
  r.config('worker_allow: [npm install]');
  r.issue('A', { acceptance: '[{run: rm -rf dist && npm test}]' });
  r.commit();
  return r;
}

test('criteria and allowed commands take arguments, but the clean-up before a criterion does not', () => {
  const { waves } = project().json('orchestrate', '--dry-run', '--allow', 'git diff:*');
  const rules = waves[0][0].agent.filter((word) => /^Bash\((?!arm|export)/.test(word));
  const prefixes = ['npm test', 'npm install', 'git diff'].flatMap((each) => [`Bash(${each})`, `Bash(${each} *)`]);
  assert.deepEqual(rules, ['Bash(rm -rf dist)', ...prefixes]);
});

test('an entry that no permission rule can spell is refused before anything starts', () => {
  const r = project();
  r.fails(2, /cannot be allowed/, 'orchestrate', '--allow', 'Bash(ls)');
  assert.deepEqual(r.ready(), ['A']);
});

test('each denied call is in the summary once', () => {
  const r = repo();
  r.issue('A');
  r.commit();
  const install = { tool_name: 'Bash', tool_input: { command: 'npm install left-pad' } };
  const fetch = { tool_name: 'WebFetch', tool_input: { url: 'https://example.com' } };
  r.write('../result.json', JSON.stringify({ total_cost_usd: 0, permission_denials: [install, install, fetch] }));
  const { issues } = r.json('orchestrate', '--retries', '1', '--command', `cat '${r.path('../result.json')}'`);
  assert.deepEqual(issues[0].denied, ['npm install left-pad', 'WebFetch https://example.com']);
});
