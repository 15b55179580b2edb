import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import yaml from 'js-yaml';
import { PROJECT } from './repo.ts';

/**
 * Runs the audit step of our GitHub action in a clone, with the inputs that a workflow gives it, as for a pull request
 * into `base`. The output ends with the exit code.
 */
export function runAction(clone, workflow, base, event = {}, accept = '') {
  const [checkout, ours] = yaml.safeLoad(workflow).jobs.audit.steps;
  assert.equal(checkout.with['fetch-depth'], 0);
  const action = yaml.safeLoad(readFileSync(join(PROJECT, 'action.yml'), 'utf8'));
  const step = action.runs.steps.at(-1);
  const input = (expression) => {
    if (expression.includes('steps.label.outputs.accept')) return accept;
    const [, path] = /github\.event\.([\w.]+)/.exec(expression) ?? [];
    if (path) return path.split('.').reduce((value, key) => value?.[key], event) ?? '';
    const [, name] = /inputs\.(\w+)/.exec(expression);
    return String(ours.with[name] ?? action.inputs[name].default);
  };
  clone.write('../step.sh', step.run);
  const runner = clone.with({
    ...Object.fromEntries(Object.entries(step.env).map(([name, value]) => [name, input(value)])),
    GITHUB_ACTIONS: 'true',
    GITHUB_ACTION_PATH: PROJECT,
    GITHUB_BASE_REF: base,
    GITHUB_STEP_SUMMARY: clone.path('../summary.md'),
  });
  const output = runner.sh('bash -e ../step.sh; echo "exit $?"');
  return { output, summary: clone.read('../summary.md') };
}
