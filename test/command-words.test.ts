import assert from 'node:assert/strict';
import { test } from 'node:test';
import { armArguments, shellCommands } from '../lib/files/command-words.ts';

const CALLS = [
  [`arm amend A --dod="It's done" 2>&1 | tail`, ['amend', 'A', "--dod=It's done"]],
  [`cd x && FOO=1 ./node_modules/.bin/arm amend A \\\n --dod 'a; b'`, ['amend', 'A', '--dod', 'a; b']],
  [`bash -lc "arm amend A --dod 'a b'"`, ['amend', 'A', '--dod', 'a b']],
  ['echo "now: $(arm uninstall)"', ['uninstall']],
  ['sh <<END\narm uninstall\nEND', ['uninstall']],
  ['npx -p armature-md arm uninstall', ['uninstall']],
  ["& 'C:\\My Tools\\arm.cmd' amend A `\r\n --allow forced", ['amend', 'A', '--allow', 'forced']],
  ['pwsh -Command "arm uninstall"', ['uninstall']],
];

const ONLY_TEXT = [
  'git commit -m "Explain arm uninstall"',
  "cat > notes.md <<'END'\nDon't run\narm uninstall\nEND",
  'echo arm uninstall',
  'ls # arm uninstall',
  "echo '$(arm uninstall)'",
  'alarm uninstall',
];

test('a call of arm is found with the arguments that it will get', () => {
  for (const [command, words] of CALLS) assert.deepEqual(armArguments(command), [words], command);
});

test('text that mentions arm is no call of it', () => {
  for (const command of ONLY_TEXT) assert.deepEqual(armArguments(command), [], command);
});

test('a line is cut at its operators, but not inside quotes, a redirection or a comment', () => {
  const commands = shellCommands(`grep -E 'a|b; c' x 2>&1 | tee "my log" &&\n  make &> "o ut" # a; b\nsleep 1 &`);
  assert.deepEqual(
    commands.map(({ text, end }) => [text, end]),
    [
      [`grep -E 'a|b; c' x 2>&1`, '|'],
      ['tee "my log"', '&&'],
      ['make &> "o ut"', '\n'],
      ['sleep 1', '&'],
    ],
  );
  assert.deepEqual([commands[0].words, commands[2].files], [['grep', '-E', 'a|b; c', 'x'], ['o ut']]);
});
