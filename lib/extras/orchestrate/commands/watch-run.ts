// The person's side of a run: what they see of it, and what they are asked.

import { openPrompt } from '../../../cli/ask.ts';
import { type Call, type Result, usage } from '../../../cli/command.ts';
import { caveatText, inBrief, readCaveat } from '../../../diff/caveat.ts';
import { clip, oneLine, some } from '../../../files/format.ts';
import { HARNESSES } from '../harnesses/harnesses.ts';
import type { Checkpoint, RunHost, SupervisorChoice } from '../run-context.ts';
import { liveLines } from './live-lines.ts';

export interface Manner {
  supervised: boolean;
  verbose: boolean;
  'summary-only': boolean;
}

const ACTIONS = {
  start: ['continue', 'reorder', 'exclude', 'skip', 'stop'],
  failure: ['continue', 'retry', 'skip', 'stop'],
  merge: ['continue', 'yes', 'no', 'skip', 'stop'],
} as const;

export function readChoice(kind: Checkpoint['kind'], answer: string): SupervisorChoice | undefined {
  const [word = 'continue', ...ids] = answer.split(/[\s,]+/).filter(Boolean);
  const [action, ...others] = ACTIONS[kind].filter((each) => each.startsWith(word.toLowerCase()));
  if (!action || others.length) return undefined;
  if (action === 'yes') return { action: 'continue' };
  if (action === 'no') return { action: 'skip' };
  if (action === 'reorder' || action === 'exclude') return ids.length ? { action, ids } : undefined;
  return { action };
}

const printable = (text: string): string => text.replace(/\p{Cc}/gu, '');

function mergeQuestion({ id, target, commit, files, caveats }: Checkpoint & { kind: 'merge' }): string {
  const brief = inBrief(caveats.flatMap((text) => readCaveat(text) ?? []));
  const lines = [
    `${id} is ready to merge into ${target}. \`git show ${commit.slice(0, 7)}\` shows it.`,
    `Changed: ${some(files, 50)}`,
    ...(caveats.length ? brief.map((caveat) => `Caveat: ${caveatText(caveat)}`) : ['No caveats.']),
    'Merge it? yes, no or stop?',
  ];
  return lines.map(printable).join('\n');
}

function question(checkpoint: Checkpoint): string {
  if (checkpoint.kind === 'merge') return mergeQuestion(checkpoint);
  if (checkpoint.kind === 'start')
    return `Next: ${checkpoint.id}. Ready: ${checkpoint.queue.slice(0, 10).join(', ')}.\ncontinue, reorder ID..., exclude ID..., skip or stop?`;
  const failure = printable(clip(oneLine(checkpoint.failure), 300));
  return `${checkpoint.id} failed: ${failure}\ncontinue (${checkpoint.next}), retry, skip or stop?`;
}

/** Runs some work in the surroundings that the flags ask for. */
export async function watched(
  call: Pick<Call, 'say' | 'signal' | 'json' | 'world'>,
  manner: Manner,
  work: (around: RunHost) => Promise<Result>,
): Promise<Result> {
  if (manner.supervised && !call.world.isTerminal(0))
    usage('--supervised needs a terminal to ask in', 'Run it in one, or leave the flag out.');
  const plain = call.json || manner.supervised || manner.verbose || manner['summary-only'] || !call.world.isTerminal(1);
  const live = plain ? undefined : liveLines(call);
  const prompt = manner.supervised ? await openPrompt() : undefined;
  const signal = call.signal();
  signal.addEventListener('abort', () => prompt?.close());
  let asking: Promise<unknown> = Promise.resolve();
  let cancelled = false;
  const ask = async (checkpoint: Checkpoint): Promise<SupervisorChoice> => {
    const answer = await prompt?.ask(question(checkpoint));
    cancelled ||= answer === undefined;
    return answer === undefined ? { action: 'stop' } : (readChoice(checkpoint.kind, answer) ?? ask(checkpoint));
  };
  const oneAtATime = (checkpoint: Checkpoint): Promise<SupervisorChoice> => {
    const choice = asking.then(() => ask(checkpoint));
    asking = choice;
    return choice;
  };
  try {
    const result = await work({
      harnesses: HARNESSES,
      signal,
      report:
        live?.report ??
        ((id, message) => void (manner['summary-only'] || call.say(id ? `${id}: ${message}` : message))),
      activity: live?.activity,
      output: manner.verbose ? (id, text) => call.say(text.trimEnd().replace(/^/gm, () => `${id} | `)) : undefined,
      supervise: prompt && oneAtATime,
    });
    return cancelled ? { ...result, exit: 1 } : result;
  } finally {
    live?.close();
    prompt?.close();
  }
}
