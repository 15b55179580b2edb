import { join } from 'node:path';
import type { CommandResult } from '../../checks/run.ts';
import { readState, writeState } from '../../files/write.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';

/** What `arm verify` saw pass, and on which content. */
export interface Receipt {
  digest: string;
  passed: string[];
  failed: string[];
  /** For an issue: the digest of all else that the commands may have read. */
  inputs?: string;
  /** For a plan, which has no claim to say so: the commit that the content is compared with. */
  base?: string;
}

export function byOutcome(results: CommandResult[]): Pick<Receipt, 'passed' | 'failed'> {
  const named = (passed: boolean): string[] => results.filter((r) => r.passed === passed).map((r) => r.command);
  return { passed: named(true), failed: named(false) };
}

const receiptName = (id: string): string => join('receipts', `${fileKey(idKey(id))}.json`);

export function writeReceipt(dirs: Dirs, id: string, receipt: Receipt): void {
  writeState(runPath(dirs, receiptName(id)), receipt);
}

export function readReceipt(dirs: Dirs, id: string): Partial<Receipt> | undefined {
  return readState<Receipt>(join(dirs.run, receiptName(id)));
}
