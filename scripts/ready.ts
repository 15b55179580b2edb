import { runArm } from './run-arm.ts';

await runArm('ready');
