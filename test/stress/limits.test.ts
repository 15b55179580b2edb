import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { ARM, readReply, registeredHook, shell } from '../../scripts/scratch.ts';
import { issueText, repo } from '../support/repo.ts';

/** The time limit only tells a hang from an answer. */
function capped(r, ...args) {
  const run = spawnSync(process.execPath, ['--max-old-space-size=200', ARM, ...args], {
    cwd: r.dir,
    env: r.env,
    encoding: 'utf8',
    timeout: 30_000,
    maxBuffer: 1 << 26,
  });
  assert.ok(
    run.status !== null && !/report it as a bug/.test(run.stderr),
    `${args}: ${run.signal} ${run.stderr.slice(0, 300)}`,
  );
  return run.stdout + run.stderr;
}

test('what is over a limit is refused with its cause, under a memory cap', () => {
  const r = repo();
  const laughs = Array.from({ length: 30 }, (_, n) => `\n  - &a${n + 1} [*a${n}, *a${n}]`).join('');
  const cases = [
    [issueText('T', {}, 'x'.repeat(3 << 20)), /size limit of 2 MB/],
    [issueText('T', { bomb: `\n  - &a0 x${laughs}` }), /expands to over/],
    [issueText('T', { self: '&a [*a]' }), /nests over/],
    [issueText('T', { deep: `${'['.repeat(50_000)}${']'.repeat(50_000)}` }), /nests|over/],
    [issueText('T', {}, `<!-- -->\n${'> '.repeat(50_000)}x`), /nested over 100/],
    [issueText('T', { scope: `"${'{a,b}'.repeat(30)}"` }), /expands to over 256/],
    [issueText('T', { scope: `"${'*a'.repeat(40)}"` }), /over 12 wildcards/],
    [issueText('T', { scope: '"{1..999999999}"' }), /brace range/],
  ];
  for (const [text, cause] of cases) {
    r.write(r.file('T'), text);
    assert.match(capped(r, 'show', 'T').slice(-2000), cause);
  }
  r.write('p.json', '['.repeat(100_000));
  assert.match(capped(r, 'decompose-apply', '--plan', 'p.json'), /nested over 100/);
  const huge = JSON.stringify({
    cwd: r.dir,
    tool_name: 'Write',
    tool_input: { file_path: r.file('T'), content: 'x'.repeat(33 << 20) },
  });
  assert.match(readReply(shell(registeredHook(r.dir, 'PreToolUse'), r.dir, r.env, huge).stdout).deny, /over 32 MB/);
});

const REPEATS = [
  '[',
  '*a',
  '[a](',
  ' ',
  '- [ ] x\n',
  '## Phase 1\n',
  '|a',
  '<!--',
  '<<<<<<< a\n',
  '`',
  '\n',
  '**a** ',
  '- a\n  ',
  '{',
  '## Log\n',
  '_a ',
  '!',
  '\\',
  '(',
];

for (const unit of REPEATS) {
  test(`a long run of ${JSON.stringify(unit)} gets an answer from every reader`, () => {
    const r = repo({ git: false, init: false });
    const run = unit.repeat(200_000 / unit.length);
    const text = `<!-- -->\n## Files\n${run}x\n## Phase 1 ${run}x\n`;
    r.write(r.file('T'), issueText('T', {}, text));
    r.write(r.file('U'), `---\nscope: a${unit.repeat(400_000 / unit.length)}x\n---\n`);
    r.write('task_plan.md', text);
    for (const args of [
      ['note', 'T', '--msg', 'x'],
      ['plan', 'status'],
      ['plan', 'check', 'task_plan.md'],
    ])
      capped(r, ...args);
  });
}
