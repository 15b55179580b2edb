import { join } from 'node:path';
import { registeredHook } from '../scratch.ts';
import { fillStore, header, inRepository, medians, row, times } from './measure.ts';

export async function hookSuite(): Promise<void> {
  header('issues', 'node -e 0 (ms)', 'source edit', 'after it', 'shell command', 'after it', 'issue edit');
  for (const size of [100, 1000, 10_000]) {
    await inRepository((bench) => {
      const { root, run } = bench;
      fillStore(bench, size);
      run(
        'export CLAUDE_CODE_SESSION_ID=bench; arm claim T-1 && arm plan init --phase One --phase Two && arm plan approve',
      );
      const hook = (event: string, tool_name: string, tool_input: object): (() => void) => {
        const input = JSON.stringify({ session_id: 'bench', cwd: root, hook_event_name: event, tool_name, tool_input });
        const command = registeredHook(root, event);
        return () => {
          const output = run(command, input);
          if (/permissionDecision|systemMessage/.test(output)) throw new Error(`The hook objected: ${output}`);
        };
      };
      const source = { file_path: join(root, 'src/case1/a.ts'), content: 'export {};\n' };
      const issue = {
        file_path: join(root, '.armature/issues/T-1.md'),
        old_string: 'Keep them',
        new_string: 'Keep all',
      };
      const { bare, ...hooks } = medians(
        {
          bare: () => run('node -e 0'),
          source: hook('PreToolUse', 'Write', source),
          afterSource: hook('PostToolUse', 'Write', source),
          shell: hook('PreToolUse', 'Bash', { command: 'npm test' }),
          afterShell: hook('PostToolUse', 'Bash', { command: 'npm test' }),
          issue: hook('PreToolUse', 'Edit', issue),
        },
        31,
      );
      row(size, bare.toFixed(1), ...Object.values(hooks).map((time) => times(time, bare)));
    });
  }
}
