import { runHook } from '../lib/cli/hook.ts';

void runHook('PreToolUse');
