// A line for each worker in a terminal, redrawn under the milestones.
import { stripVTControlCharacters } from 'node:util';
import type { Call } from '../../../cli/command.ts';
import { clip, oneLine } from '../../../files/format.ts';
import type { RunHost } from '../run-context.ts';

interface Worker {
  since: number;
  step: string;
  action?: string;
  cost?: number;
}

/** A wide character could wrap a line, and the next redraw would then leave a row behind. */
const WRAP_OFF = '\x1b[?7l';
const WRAP_ON = '\x1b[?7h';

/** `0:07`, `75:30` */
function clock(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

function workerLine(id: string, { since, step, action, cost }: Worker): string {
  // A client reports its cost when it ends, so the attempt under way is not in the figure.
  const spent = cost ? `$${cost.toFixed(cost < 0.01 ? 4 : 2)} so far` : undefined;
  // `attempt 2, after: ...` gives way to what the agent is doing about it.
  const doing = action ? `${step.split(',')[0]}: ${action}` : step;
  const plainText = oneLine(stripVTControlCharacters(doing)).replace(/\p{Cc}/gu, '');
  return `  ${[id, clock(Date.now() - since), spent, plainText].filter(Boolean).join('  ')}`;
}

export function liveLines({
  say,
  world,
}: Pick<Call, 'say' | 'world'>): Pick<RunHost, 'report' | 'activity'> & { close(): void } {
  const workers = new Map<string, Worker>();
  let drawn = 0;
  const redraw = (milestone?: string): void => {
    if (drawn) world.write(1, `\x1b[${drawn}A\r\x1b[J`);
    if (milestone) say(milestone);
    const { columns, rows } = world.terminalSize();
    const lines = [...workers].map(([id, worker]) => clip(workerLine(id, worker), columns - 1));
    // The cursor cannot go back to a row that has scrolled away.
    const room = Math.max(rows - 2, 1);
    const shown = lines.length > room ? [...lines.slice(0, room), `  and ${lines.length - room} more`] : lines;
    if (shown.length) world.write(1, `${WRAP_OFF}${shown.join('\n')}\n${WRAP_ON}`);
    drawn = shown.length;
  };
  const timer = setInterval(redraw, 500);
  return {
    report(id, message, ended) {
      if (!id) return redraw(message);
      if (ended) workers.delete(id);
      else workers.set(id, { since: Date.now(), ...workers.get(id), step: message, action: undefined });
      redraw(ended ? `${id}: ${message}` : undefined);
    },
    activity(id, news) {
      const worker = workers.get(id);
      if (worker) Object.assign(worker, news);
    },
    close() {
      clearInterval(timer);
      workers.clear();
      redraw();
    },
  };
}
