// The jobs of an agent's session that holds T-1, each with the check that it did its work.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AgentState } from '../../lib/guard/agent-state.ts';
import { readSession } from '../../lib/issues/claims/sessions.ts';
import { findDirs } from '../../lib/issues/store/dirs.ts';
import { readReply, registeredHook, writeFile } from '../scratch.ts';
import { arm, type Bench, type Job } from './measure.ts';

const SESSION = 'bench';
const ISSUE = '.armature/issues/T-1.md';

export interface BenchSession extends Bench {
  /** Runs `arm` as the agent would. */
  arm(args: string): string;
  /** Runs the command that `arm init` registered for the event. */
  hook(event: string, fields?: object): string;
  state(): AgentState;
  issueText(): string;
}

/** Claims T-1, and starts a plan. */
export function startSession(bench: Bench): BenchSession {
  const { root, run } = bench;
  const session: BenchSession = {
    ...bench,
    arm: (args) => run(`CLAUDE_CODE_SESSION_ID=${SESSION} ${arm(args)}`),
    hook: (event, fields) =>
      run(
        registeredHook(root, event),
        JSON.stringify({ session_id: SESSION, cwd: root, hook_event_name: event, ...fields }),
      ),
    state: () => readSession<AgentState>(findDirs(root), { session: SESSION }),
    issueText: () => readFileSync(join(root, ISSUE), 'utf8'),
  };
  for (const args of ['claim T-1', 'plan init --phase One --phase Two', 'plan approve']) session.arm(args);
  return session;
}

function assertNoObjection(output: string): void {
  const { deny, ask, block, notice } = readReply(output);
  assert.equal(deny ?? ask ?? block ?? notice, undefined);
}

/** A hook that must let a call through, and leave a `trace` of it in the session's state. */
function silentHook(session: BenchSession, event: string, call: object, trace: (state: AgentState) => unknown): Job {
  let before: unknown;
  return {
    prepare() {
      before = trace(session.state());
    },
    run: () => session.hook(event, call),
    check(output) {
      assertNoObjection(output);
      assert.notEqual(trace(session.state()), before, `The ${event} hook left no trace`);
    },
  };
}

export function sourceEdit(session: BenchSession): [before: Job, after: Job] {
  const write = (file: string) => ({
    tool_name: 'Write',
    tool_input: { file_path: join(session.root, file), content: 'export {};\n' },
  });
  assert.match(session.hook('PreToolUse', write('src/other.ts')), /out-of-scope/);
  const call = write('src/case1/a.ts');
  writeFile(call.tool_input.file_path, call.tool_input.content);
  return [
    silentHook(session, 'PreToolUse', call, (state) => state.editing?.from),
    silentHook(session, 'PostToolUse', call, (state) => state.lastEventAt),
  ];
}

export function shellCommand(session: BenchSession): [before: Job, after: Job] {
  const call = { tool_name: 'Bash', tool_input: { command: 'ls' } };
  return [
    silentHook(session, 'PreToolUse', call, (state) => state.callingSince),
    silentHook(session, 'PostToolUse', call, (state) => state.lastEventAt),
  ];
}

/** An edit to the prose of the held issue. */
export function issueEdit(session: BenchSession): [before: Job, after: Job] {
  const file_path = join(session.root, ISSUE);
  const edit = (old_string: string, new_string: string) => ({
    tool_name: 'Edit',
    tool_input: { file_path, old_string, new_string },
  });
  assert.match(session.hook('PreToolUse', edit('priority: high', 'priority: soon')), /"deny"/);
  const call = edit('Keep them', 'Keep them all');
  const pending = (state: AgentState): number => Object.keys(state.edits ?? {}).length;
  const after = silentHook(session, 'PostToolUse', call, pending);
  const prepare = (round: number): void => {
    writeFile(file_path, session.issueText().replace('Keep them', 'Keep them all'));
    after.prepare?.(round);
  };
  return [silentHook(session, 'PreToolUse', call, pending), { ...after, prepare }];
}

/** The stop of a turn that changed nothing, and ran the given calls. Earlier turns left work under the claim. */
export function quietStop(session: BenchSession, calls: Job[] = []): Job {
  const stop = (): string => session.hook('Stop', { last_assistant_message: 'It is in a.ts.', background_tasks: [] });
  return {
    prepare(round) {
      // The earlier turn ends with a question, which no stop is held for.
      session.hook('Stop', { last_assistant_message: 'Shall I go on?', background_tasks: [] });
      session.hook('UserPromptSubmit', { prompt: 'Where is the importer?' });
      for (const call of calls) call.run(round);
    },
    run: stop,
    check: (output) => assertNoObjection(output),
  };
}
