export type { IssueSendBack } from './send-back.ts';
