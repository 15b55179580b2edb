// Follows docs/tutorial.md as a reader would: it writes each block marked `file=`, and runs each `console` block.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { remark } from 'remark';
import { shell } from '../../scripts/scratch.ts';
import { runAction } from '../support/action.ts';
import { at, PROJECT, scratch } from '../support/repo.ts';

/** `arm done` prints this as it runs the criterion, so it is output though it looks like a prompt. */
const PRINTED_BY_ARM = '$ npm test';

const masked = (text) =>
  text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, '<time>').replace(/\([0-9a-f]{7}\)/g, '(<commit>)');

function commandsOf(transcript) {
  const commands = [];
  for (const line of transcript.split('\n')) {
    if (line.startsWith('$ ') && line !== PRINTED_BY_ARM) commands.push({ command: line.slice(2), shown: '' });
    else commands.at(-1).shown += `${line}\n`;
  }
  return commands;
}

test('the tutorial shows what its commands print, and its workflow passes the branch', () => {
  const page = remark().parse(readFileSync(join(PROJECT, 'docs/tutorial.md'), 'utf8'));
  const { folder, env } = scratch();
  let r = at(folder, env);
  const failed = [];

  for (const { lang, meta, value } of page.children.filter((node) => node.type === 'code')) {
    if (meta?.startsWith('file=')) {
      r.write(meta.slice('file='.length), `${value}\n`);
      continue;
    }
    assert.equal(lang, 'console', `This block is neither written nor run:\n${value}`);
    for (const { command, shown } of commandsOf(value)) {
      const { stdout, status } = shell(`exec 2>&1; ${command}`, r.dir, env);
      assert.equal(masked(stdout), masked(shown), `${command}\n${stdout}`);
      if (status !== 0) failed.push(command);
      if (command.startsWith('cd ')) r = r.in(command.slice('cd '.length));
    }
  }
  assert.deepEqual(failed, ['arm done --outcome "total() adds up prices in cents"']);
  assert.equal(r.sh('git status --porcelain'), '');

  r.sh('git clone -q --branch cart ../shop.git ../ci');
  const ci = r.in('../ci');
  const { output, summary } = runAction(ci, ci.read('.github/workflows/audit.yml'), 'main');
  assert.match(output, /^PASS npm test\nThe branch passes the audit: 1 issue finished.*exit 0$/ms);
  assert.match(summary, /Total a cart/);
});
