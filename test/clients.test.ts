import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { readPatch } from '../lib/clients/codex-patch.ts';
import { repo } from './support/repo.ts';

test('secrets are shut to agents, ignored or linked, but examples are not', () => {
  const r = repo({ files: { '.gitignore': '.env*\n' } });
  const denied = (file) => /protected/.test(r.agent().write(file, 'x').deny);
  symlinkSync('.env', r.path('alias'));
  assert.deepEqual(
    ['.env', 'api/.env.local', 'a.PEM', 'keys/a.key', 'alias'].filter((file) => !denied(file)),
    [],
  );
  assert.deepEqual(['.env.example', '.env.local.sample', 'src/key.ts', 'a.environment'].filter(denied), []);
  r.config('protect: [secrets/, "!secrets/README.md"]');
  assert.deepEqual(['.env', 'secrets/a', 'secrets/README.md'].map(denied), [false, true, false]);
});

test('a Codex patch is read for every file that it touches', () => {
  const patch =
    '*** Begin Patch\n*** Add File: a\n+1\n*** Update File: b\n@@ two\n-x \n+y\n@@\n+end\n*** Update File: c\n*** Move to: d\n*** Delete File: e\n*** End Patch';
  const edits = readPatch(patch);
  assert.deepEqual(
    edits.map(({ path, deletes }) => `${path}${deletes ? '-' : ''}`),
    ['a', 'b', 'c-', 'd', 'e-'],
  );
  assert.deepEqual(
    [edits[0].apply(), edits[1].apply('x\r\ntwo\r\nx\r\n'), edits[1].apply('none\n')],
    ['1\n', 'x\r\ntwo\r\ny\r\nend\r\n', undefined],
  );
});

test("init keeps Gemini's commented settings; uninstall removes only the guides that are unmodified", () => {
  const r = repo({ init: false });
  const settings = '{\n  // mine\n  "ui": {"theme": "dark"}\n}\n';
  r.write('.gemini/settings.json', settings);
  r.write('.claude/loop.md', 'My loop\n');
  r.ok('init', '--client', 'claude,gemini', '--client', 'codex', '--rules');
  assert.match(r.read('.gemini/settings.json'), /\/\/ mine[\s\S]*BeforeTool/);
  assert.match(r.read('.claude/rules/armature-plan-sections.md'), /Modularity/);
  r.write('.claude/skills/armature-worker/SKILL.md', 'My version\n');
  r.ok('init');
  r.ok('uninstall');
  assert.equal(
    r.sh('find . -type f -not -path "./.git/*" -not -path "./.armature/*" | LC_ALL=C sort | xargs'),
    './.claude/loop.md ./.claude/skills/armature-worker/SKILL.md ./.gemini/settings.json ./README.md',
  );
  assert.deepEqual(
    [r.read('.gemini/settings.json'), r.read('.claude/skills/armature-worker/SKILL.md')],
    [settings, 'My version\n'],
  );
});

test('completion offers commands, subcommands and flags', () => {
  const r = repo({ init: false });
  const offers = (line) =>
    r.sh(
      `bash -c 'eval "$(arm completion bash)"; COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _arm; echo \${COMPREPLY[@]}'`,
    );
  assert.deepEqual(
    ['arm rea', 'arm plan adv', 'arm plan advance --n', 'arm claim T1 --tt', 'arm transition T1 --to do'].map(offers),
    ['ready', 'advance', '--next', '--ttl', 'done'],
  );
  assert.match(r.ok('completion', 'fish'), /__arm_after "claim \*"' -l ttl -r/);
});

test('graph prints Mermaid in which a title is only text', () => {
  const r = repo();
  r.issue('S', { type: 'story' });
  r.issue('A', { parent: 'S', title: `'a"] --> b; %% <i>'`, status: 'done' });
  r.issue('end', { parent: 'S', blocked_by: '[A]' });
  r.issue('X');
  const lines = r
    .ok('graph', 'S')
    .split('\n')
    .slice(2, 7)
    .map((line) => line.trim());
  assert.deepEqual(lines, [
    'n1["A: a#34;#93; --#62; b#59; #37;#37; #60;i#62;"]:::finished',
    'n2["end: Build end"]',
    'n0 -.- n1',
    'n0 -.- n2',
    'n1 --> n2',
  ]);
});
