import { join } from 'node:path';

/** What hooks and commands read and start, one line for each. `withLooks` adds what they list and stat. */
export function traced(r, act, env = {}) {
  const TRACE = r.path('../trace');
  r.write(TRACE, '');
  const NODE_OPTIONS = `--require ${JSON.stringify(join(import.meta.dirname, 'trace.cjs'))}`;
  const watched = r.with({ NODE_OPTIONS, TRACE, ...env });
  const reply = act(watched.agent(), watched);
  const lines = r.read(TRACE).trim().split('\n');
  const withLooks = (pattern) => lines.filter((line) => pattern.test(line));
  const matching = (pattern) => withLooks(pattern).filter((line) => /^(read|start) /.test(line));
  return { reply, matching, withLooks };
}
