import { basename } from 'node:path';
import { globRegex } from '../issues/model/scope.ts';
import { CONFIG } from '../issues/store/dirs.ts';
import type { Answer } from './events.ts';
import type { HookContext, Target } from './hook-context.ts';

/** A pattern without a slash matches a name in any folder. The glob library is loaded only for a likely match. */
function matches(pattern: string, path: string): boolean {
  const subject = (pattern.includes('/') ? path : basename(path)).toLowerCase();
  const glob = pattern
    .toLowerCase()
    .replace(/^\.?\//, '')
    .replace(/\/$/, '/**');
  const pieces = glob.replace(/\{.*\}|\[.*\]/g, '*').split(/[*?/]/);
  return pieces.every((piece) => subject.includes(piece)) && globRegex(glob).test(subject);
}

/** Secrets are protected whether git ignores them or not, and under a link's name as well as its target's. */
export function guardSecrets({ ws }: HookContext, { file, edit }: Target): Answer {
  const { protect } = ws.config;
  const verdict = (path: string): string | undefined =>
    protect.findLast((pattern) => matches(pattern.replace(/^!/, ''), path));
  const pattern = [file, basename(edit.path)].map(verdict).find((found) => found && !found.startsWith('!'));
  if (!pattern) return {};
  return {
    refuse: `Armature [protected]: ${file} may hold secrets, so agents do not edit it. Tell the person what to put there, or ask them to take \`${pattern}\` out of \`protect\` in ${CONFIG}.`,
  };
}
