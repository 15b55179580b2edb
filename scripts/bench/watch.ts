// A session with no claim under `watch: sessions`, in a repository of 50,000 files.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readReply, registeredHook, writeFile } from '../scratch.ts';
import { arm, BARE_NODE, header, inRepository, type Job, medians, row, times } from './measure.ts';

const FILES = 50_000;
const ROUNDS = 11;
const TEST = 'test/cart.test.js';

const sourceFile = (n: number): string => `src/${n % 500}/${n}.js`;
const testText = (call: string, round: number): string =>
  `${call}('quantity', () => { assert.equal(total(2, 3), 6); });\n// Round ${round}\n`;

export function watchSuite(): Promise<void> {
  return inRepository(({ root, run }) => {
    for (let n = 0; n < FILES; n++) writeFile(join(root, sourceFile(n)), `export const n = ${n};\n`);
    writeFile(join(root, TEST), testText('test', -1));
    run(`${arm('init --yes')} && git add -A && git -c gc.auto=0 commit -qm files`);
    const hook = (event: string, fields: object): string =>
      run(
        registeredHook(root, event),
        JSON.stringify({ session_id: 'bench', cwd: root, hook_event_name: event, ...fields }),
      );
    const callOf = (file: string, content: string) => ({
      tool_name: 'Write',
      tool_input: { file_path: join(root, file), content },
    });
    const edit = (file: string, content: string): void => {
      hook('PreToolUse', callOf(file, content));
      writeFile(join(root, file), content);
      hook('PostToolUse', callOf(file, content));
    };
    const silent = (event: string, fields: object): Job => ({
      run: () => hook(event, fields),
      check: (output) => assert.equal(output, ''),
    });
    const stop = silent('Stop', { last_assistant_message: 'Done.', background_tasks: [] });
    const tenEdits = (round: number): void => {
      for (let n = 0; n < 9; n++) edit(sourceFile(n), `export const round = ${round};\n`);
      edit(TEST, testText('test', round));
    };
    const jobs = {
      Prompt: silent('UserPromptSubmit', { prompt: 'Go on' }),
      'Hook before an edit': silent('PreToolUse', callOf(TEST, '')),
      'Hook after an edit': silent('PostToolUse', callOf(TEST, '')),
      'Stop with no claim, after ten edits, one of them to a test': { ...stop, prepare: tenEdits },
    };
    const yardsticks = { node: { run: () => run(BARE_NODE) }, status: { run: () => run('git status --porcelain') } };
    const { node, status, ...time } = medians({ ...yardsticks, ...jobs }, ROUNDS);
    // The timed stops were silent because the tests were sound, and not because nothing was read.
    edit(TEST, testText('test.skip', 0));
    assert.match(readReply(stop.run(0)).block ?? '', /"quantity" was skipped/);

    header('work', 'ms', 'times Node', 'times Node plus `git status`');
    for (const [name, ms] of Object.entries({ 'Node alone': node, '`git status`': status, ...time }))
      row(name, Math.round(ms), times(ms, node), times(ms, node + status));
  });
}
