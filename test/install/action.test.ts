import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import yaml from 'js-yaml';
import { PROJECT, repo } from '../support/repo.ts';

test('the GitHub action builds itself from a bare copy of the sources, and audits a branch', () => {
  const r = repo();
  r.commit();
  const source = r.path('../action');
  const files = execFileSync('git', ['ls-files', '-z'], { cwd: PROJECT, encoding: 'utf8' }).split('\0');
  for (const file of files.filter(Boolean)) cpSync(join(PROJECT, file), join(source, file));
  const [, build, , audit] = yaml.safeLoad(readFileSync(join(source, 'action.yml'), 'utf8')).runs.steps;
  const run = (step, env) =>
    execFileSync('bash', ['-e', '-c', step.run], { cwd: r.dir, env: { ...env, GITHUB_ACTION_PATH: source } });

  // npm needs the user's own registry settings and cache.
  const ownSettings = Object.entries(process.env).filter(([name]) => !/^(CLAUDE|ANTHROPIC|ARM_|GIT_)/.test(name));
  run(build, Object.fromEntries(ownSettings));
  const output = run(audit, { ...r.env, AUDIT_SINCE: 'HEAD~1', AUDIT_RERUN: 'false', AUDIT_STRICT: 'true' });
  assert.match(String(output), /The branch passes the audit/);
});
