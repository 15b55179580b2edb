// What a blocked issue's file says. It is committed, and is where a person starts in the morning.
import { clip, oneLine } from '../../files/format.ts';
import { addNote } from '../../issues/actions/note.ts';
import { attemptLogs } from './attempt-log.ts';
import { portableText } from './portable-text.ts';
import { asWorker, type RunContext } from './run-context.ts';
import type { Job } from './state.ts';

function logSentence({ ws, run }: RunContext, job: Job): string | undefined {
  const log = attemptLogs(ws.dirs, job.id, run.id).at(-1);
  return log && `The last attempt is in \`${log}\`.`;
}

/** One line, with no path of this machine, that ends by naming the log. */
export function reasonForFile(context: RunContext, job: Job, reason: string): string {
  const cause = clip(oneLine(portableText(context.ws, reason, job.dir)), 600);
  return [cause, logSentence(context, job)].filter(Boolean).join(' ');
}

/** For an issue that its worker blocked, whose reason stays in the worker's words. */
export function noteLog(context: RunContext, job: Job): void {
  const sentence = logSentence(context, job);
  if (sentence) addNote(asWorker(context, job), job.id, sentence);
}

export const ASKS = 'The worker asks: ';

/** The question that a run found in a worker's last words, or a reason of one line that the worker ended as one. */
export function questionIn(reason = ''): string | undefined {
  if (reason.startsWith(ASKS)) return reason.slice(ASKS.length);
  return reason.endsWith('?') && !reason.includes('\n') ? reason : undefined;
}
