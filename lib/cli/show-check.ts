import { tail } from '../files/run-command.ts';
import type { VerifyOptions } from '../issues/actions/verify.ts';
import type { Call } from './command.ts';
import { interruptibly } from './world.ts';

const CLEAR_LINE = '\r\x1b[K';
/** A line that wrapped could not be drawn over. */
const unwrapped = (text: string): string => `\x1b[?7l${text}\x1b[?7h`;

/** Names a check as it starts, and ends it when the person interrupts. A terminal also shows how it is getting on. */
export function shownCheck({ say, world }: Pick<Call, 'say' | 'world'>): VerifyOptions {
  const onCommand = (line: string): void => say(`$ ${line}`);
  if (!world.isTerminal(2) || world.env.TERM === 'dumb') return { onCommand, interruptibly };
  let recent = '';
  const draw = (began: number): void => {
    const latest = tail(recent.replaceAll('\r', '\n'), 1).replace(/\p{Cc}/gu, ' ');
    const line = `${Math.round((Date.now() - began) / 1000)}s ${latest}`;
    world.write(2, CLEAR_LINE + unwrapped(line.slice(0, world.terminalSize().columns - 1)));
  };
  return {
    onCommand,
    onOutput(text) {
      recent = (recent + text).slice(-2000);
    },
    interruptibly: (run) =>
      interruptibly((signal) => {
        recent = '';
        const timer = setInterval(draw, 1000, Date.now());
        return run(signal).finally(() => {
          clearInterval(timer);
          world.write(2, CLEAR_LINE);
        });
      }),
  };
}
