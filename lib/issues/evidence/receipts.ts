import { join } from 'node:path';
import { namesBeyond, testsOf } from '../../checks/known-failures.ts';
import type { CommandResult } from '../../checks/run.ts';
import { readState, writeState } from '../../files/write.ts';
import { idKey } from '../model/issue.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { readKnownFailures } from '../store/known-failures-file.ts';

/** What `arm verify` saw pass, and on which content. */
export interface Receipt {
  digest: string;
  passed: string[];
  failed: string[];
  /** For an issue: the digest of all else that the commands may have read. */
  inputs?: string;
  /** The known failures that a passed check was excused for, by its command. */
  excused?: Record<string, string[]>;
  /** The known failures that did not fail. */
  passAgain?: string[];
  /** For a plan, which has no claim to say so: the commit that the content is compared with. */
  base?: string;
}

export function byOutcome(results: CommandResult[]): Pick<Receipt, 'passed' | 'failed' | 'excused'> {
  const named = (passed: boolean): string[] => results.filter((r) => r.passed === passed).map((r) => r.command);
  const excused = results.flatMap(({ command, alreadyFailing }) => (alreadyFailing ? [[command, alreadyFailing]] : []));
  return {
    passed: named(true),
    failed: named(false),
    excused: excused.length ? Object.fromEntries(excused) : undefined,
  };
}

const receiptName = (id: string): string => join('receipts', `${fileKey(idKey(id))}.json`);

export function writeReceipt(dirs: Dirs, id: string, receipt: Receipt): void {
  writeState(runPath(dirs, receiptName(id)), receipt);
}

export const excusedIn = (receipt?: Partial<Receipt>): string[] => Object.values(receipt?.excused ?? {}).flat();

/** A receipt is void once a test that it excused has been taken off the list. */
export function readReceipt(dirs: Dirs, id: string): Partial<Receipt> | undefined {
  const receipt = readState<Receipt>(join(dirs.run, receiptName(id)));
  const excused = excusedIn(receipt);
  const listed = excused.length ? testsOf(readKnownFailures(dirs)) : [];
  return namesBeyond(excused, listed).length ? undefined : receipt;
}
