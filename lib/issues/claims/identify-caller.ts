import { simpleCommands } from '../../files/command-words.ts';
import { ArmError } from '../../files/errors.ts';
import type { Actor } from '../model/actor.ts';
import { ALL_FACTS } from '../model/client-facts.ts';
import type { Workspace } from '../store/workspace.ts';
import { allSessions, runningShells, type ShellState } from './sessions.ts';

/** The agents whose running command best matches these arguments. */
function likelyCallers(shells: ShellState[], args: string[]): ShellState[] {
  const scored = shells
    .map((state) => ({ state, words: new Set(simpleCommands(state.shell?.command ?? '').flat()) }))
    .filter(({ words }) => words.has(args[0] ?? ''))
    .map(({ state, words }) => ({ state, score: args.filter((arg) => words.has(arg)).length }));
  const best = Math.max(...scored.map(({ score }) => score));
  return scored.filter(({ score }) => score === best).map(({ state }) => state);
}

/**
 * A shell never learns which subagent started it, and under Gemini CLI not even which session. But the hook
 * that saw the command left word. `ambiguous` means that several agents of the session ran the same one.
 */
export function identifyCaller(ws: Workspace, args: string[]): { actor: Actor; ambiguous: boolean } {
  const actor = ws.actor();
  const isUnsure = ALL_FACTS.some(({ unsureShell }) => unsureShell && ws.env[unsureShell]);
  if (!actor.session && !isUnsure) return { actor, ambiguous: false };
  // The shell of a subagent of Copilot CLI has an ID that no hook has seen.
  const known = isUnsure && !allSessions(ws.dirs, actor.session).length ? undefined : actor.session;
  const [first, ...others] = likelyCallers(runningShells(ws.dirs, known, ws.now()), args);
  if (!first || (others.length && actor.named)) return { actor, ambiguous: false };
  if (others.some(({ session }) => session !== first.session))
    throw new ArmError('held', 'Another session is running this same command', 'Run it again in a moment.');
  const ambiguous = others.length > 0;
  const { session = actor.session, agent } = first;
  return {
    actor: {
      ...actor,
      worker: actor.named ? actor.worker : (session ?? actor.worker),
      session,
      agent: ambiguous ? undefined : agent,
    },
    ambiguous,
  };
}
