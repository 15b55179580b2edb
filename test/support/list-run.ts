import assert from 'node:assert/strict';
import { repo } from './repo.ts';

/** A repository whose task list has become open issues, all committed. */
export function withIssuesFrom(file: string, list: string, files = {}) {
  const r = repo({ files: { 'src/a.js': 'no\n', 'src/b.js': 'no\n', ...files, [file]: list } });
  const [story, ...tasks] = r.json('decompose-apply', '--from-plan', file).created;
  r.ok('dag-transition', story);
  r.commit('issues');
  return { r, story, tasks };
}

/** Runs a stand-in agent, whose `work` is a shell script, on every issue. It ticks its criteria as a worker must. */
export async function orchestrate(r, work: string, ...flags: string[]): Promise<string> {
  const agent = `cat >/dev/null; ${work}
for n in 1 2 3 4 5 6; do arm tick $n >/dev/null 2>&1 || break; done; echo "The files of $ARM_ISSUE are written"`;
  const { code, text } = await r.start('orchestrate', '--parallel', '--retries', '0', '--command', agent, ...flags);
  assert.equal(code, 0, text);
  return text;
}

export const allTicked = (list: string): string => list.replaceAll('- [ ]', '- [x]');
