import { basename } from 'node:path';
import { matchingPattern } from '../issues/model/file-patterns.ts';
import { CONFIG } from '../issues/store/dirs.ts';
import type { Answer } from './events.ts';
import type { HookContext, Target } from './hook-context.ts';

/** Secrets are protected whether git ignores them or not, and under a link's name as well as its target's. */
export function guardSecrets({ ws }: HookContext, { file, edit }: Target): Answer {
  const { protect } = ws.config;
  const pattern = matchingPattern(protect, file) ?? matchingPattern(protect, basename(edit.path));
  if (!pattern) return {};
  return {
    refuse: `Armature [protected]: ${file} may hold secrets, so agents do not edit it. Tell the person what to put there, or ask them to take \`${pattern}\` out of \`protect\` in ${CONFIG}.`,
  };
}
