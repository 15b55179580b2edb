// Writes the reference pages and the plugin's hooks, which come from the code. A test fails when they are out of date.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CATALOG, commandsUnder } from '../lib/cli/catalog.ts';
import type { Command } from '../lib/cli/command.ts';
import { claude } from '../lib/clients/claude.ts';
import { UNSEEN_OWNER_CHECK } from '../lib/extras/orchestrate/out-of-sight.ts';
import { ISSUE_RULES, RECORD_RULES } from '../lib/issues/rules/at-rest.ts';
import { GATE_RULES } from '../lib/issues/rules/gate.ts';
import { CHANGE_RULES } from '../lib/issues/rules/lifecycle.ts';
import { OVERLAP_RULE, QUALITY_RULES } from '../lib/issues/rules/planning-advice.ts';
import { GATE_RULE_DOCS } from '../lib/plans/gate/check.ts';
import { PLAN_CHECK_RULE } from '../lib/plans/rules/check-receipt.ts';
import { PLAN_RULES, PLAN_TRANSITION_RULE } from '../lib/plans/rules/rules.ts';
import { HEALTH_CHECKS } from '../lib/setup/doctor/diagnose.ts';
import { HOOK_MARK } from '../lib/setup/hook-host.ts';
import { hookGroups } from '../lib/setup/hooks.ts';

const NOTICE = '<!-- Written by `npm run docs`. Change the code, not this page. -->';

const cell = (text: string): string => text.replaceAll('|', '\\|');

function commandSection([name, { summary, args, flags, example }]: [string, Command]): string {
  const rows = Object.entries(flags).map(([key, { alias, value, help, many }]) => {
    const spelling = `\`--${key}${value ? ` ${value}` : ''}\`${alias ? `, \`--${alias}\`` : ''}`;
    return `| ${cell(spelling)} | ${cell(help)}${many ? ' (repeats)' : ''} |`;
  });
  const table = rows.length ? [['| flag | meaning |', '|---|---|', ...rows].join('\n')] : [];
  return [`### ${name}${args ? ` ${args}` : ''}`, `${summary}.`, ...table, `\`\`\`sh\n${example}\n\`\`\``].join('\n\n');
}

async function commandsPage(): Promise<string[]> {
  const groups = Object.entries(CATALOG).map(async ([heading, group]) => {
    const commands = (await Promise.all(Object.keys(group).map(commandsUnder))).flat();
    return [`## ${heading}`, ...commands.map(commandSection)];
  });
  return [
    '# Commands',
    NOTICE,
    'Every command takes `--help`, `--json` and `--worker NAME`. Warnings and errors go to standard error.',
    'Exit codes: 0 fine, 1 a rule or check said no, 2 usage, 3 not found (also an empty queue for `claim --next`), 4 somebody else holds it.',
    'With `--json`, a list is `{"issues": [...], "total": n}`, `show` is one issue, a check is `{"findings": [{severity, rule, file, line, message, fix}]}`, and a failure is `{"error": {code, message, fix}}`, with `findings` when rules refused. `code` is `refused`, `usage`, `not-found`, `held` or `failed`.',
    ...(await Promise.all(groups)).flat(),
  ];
}

function ruleTable(
  heading: string,
  lead: string,
  rules: { id: string; explanation: string; severity?: string }[],
): string[] {
  const rows = rules.map(
    ({ id, explanation, severity = 'error' }) => `| \`${id}\` | ${severity} | ${cell(explanation)} |`,
  );
  return [`## ${heading}`, lead, ['| rule | severity | meaning |', '|---|---|---|', ...rows].join('\n')];
}

function rulesPage(): string[] {
  return [
    '# Rules',
    NOTICE,
    'This page lists the rules by the ID that a message shows in square brackets. [Why was this refused?](refusals.md) has examples and what to do, and covers the refusals of source edits, such as `out-of-scope`. [Working on issues](issues.md) explains the terms. A *task* here is any task, bug or feature with no children.',
    "A command, a library call and an agent's edit are judged by the same rules. A change is refused only for what it introduces, so a faulty file can be repaired step by step.",
    ...ruleTable(
      'Faults in files',
      '`arm validate` finds these in the files as they are, and also `duplicate-id` and `cycle`.',
      [
        {
          id: 'unreadable',
          explanation: 'A file cannot be decoded or parsed, has an unknown status, or holds conflict markers.',
        },
        {
          id: 'misplaced',
          severity: 'warning',
          explanation: 'An issue is in a subfolder of `issues/`, where it is not read.',
        },
        ...ISSUE_RULES,
        ...RECORD_RULES,
        {
          id: 'rival-decisions',
          severity: 'warning',
          explanation: 'Two decisions on one topic are in force, as after a merge.',
        },
        { id: 'unknown-setting', severity: 'warning', explanation: '`config.md` has a key that is not a setting.' },
      ],
    ),
    ...ruleTable('Advice on issues', '`arm validate` warns of issues that will be hard to work on or to check.', [
      OVERLAP_RULE,
      ...QUALITY_RULES,
    ]),
    ...ruleTable('Changes', 'Each row says what must hold when an issue is changed.', CHANGE_RULES),
    ...ruleTable('The completion gate', 'Each row says what must hold before an issue is `done`.', GATE_RULES),
    ...ruleTable(
      'Plans',
      'These apply to [plans](plans.md). For a plan outside `.plan/`, `arm validate` reports them as warnings.',
      [PLAN_TRANSITION_RULE, PLAN_CHECK_RULE, ...PLAN_RULES],
    ),
    ...ruleTable(
      'The section gate',
      'A plan from plan mode is [sent back to the agent](plans.md#the-section-gate) for any of these.',
      GATE_RULE_DOCS,
    ),
    ...ruleTable(
      'What `arm doctor` adds',
      'Besides the errors in files, `arm doctor` looks at git, the claims and the installation.',
      [...HEALTH_CHECKS, UNSEEN_OWNER_CHECK],
    ),
  ];
}

function pluginHooks(): string {
  const hooks = hookGroups(claude, (entry) => `node "\${CLAUDE_PLUGIN_ROOT}/dist/${HOOK_MARK}${entry}.cjs" --plugin`);
  return `${JSON.stringify({ hooks }, null, 2)}\n`;
}

export async function referencePages(): Promise<Record<string, string>> {
  const page = (blocks: string[]): string => `${blocks.join('\n\n')}\n`;
  return {
    'docs/commands.md': page(await commandsPage()),
    'docs/rules.md': page(rulesPage()),
    'hooks/hooks.json': pluginHooks(),
  };
}

if (process.argv[1] === import.meta.filename) {
  for (const [file, text] of Object.entries(await referencePages()))
    writeFileSync(join(import.meta.dirname, '..', file), text);
}
