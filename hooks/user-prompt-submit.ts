import { runHook } from '../lib/clients/hook-process.ts';

void runHook('UserPromptSubmit', process);
