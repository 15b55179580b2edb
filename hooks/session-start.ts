import { runHook } from '../lib/clients/hook-process.ts';

void runHook('SessionStart', process);
