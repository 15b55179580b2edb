// Reads refs from git's files, which is much quicker than git is to start. Only git can read a reftable.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../files/errors.ts';
import { listFolder } from '../files/paths.ts';
import { type Checkout, checkoutAt } from './checkout.ts';

/** What the files say for certain: a commit, or that there is no such ref. */
interface Known {
  commit: string | undefined;
}

/** `refs/heads/task/T1`, `refs/remotes/origin/main`, but no `main^` or `a..b` */
const BRANCH_REF = /^refs\/(heads|remotes)(\/[\w-]+(\.[\w-]+)*)+$/;
const OBJECT_ID = /^[0-9a-f]{40,}$/;

/** Undefined where there is no checkout, or its refs are in a reftable. */
function checkoutWithRefFiles(top: string): Checkout | undefined {
  const checkout = checkoutAt(top);
  return checkout && !existsSync(join(checkout.commonDir, 'reftable')) ? checkout : undefined;
}

/** Undefined where there is no file. A folder of that name holds other refs. */
function textAt(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** Each line of `packed-refs` is an ID, a space and a name. */
function packedRef({ commonDir }: Checkout, ref: string): string | undefined {
  const packed = textAt(join(commonDir, 'packed-refs')) ?? '';
  const end = packed.indexOf(` ${ref}\n`);
  return end < 0 ? undefined : packed.slice(packed.lastIndexOf('\n', end) + 1, end);
}

function branchTip(checkout: Checkout, ref: string): Known | undefined {
  if (!BRANCH_REF.test(ref)) return undefined;
  // Git packs a ref before it removes the loose file, so this order never misses one.
  const commit = textAt(join(checkout.commonDir, ref))?.trim() ?? packedRef(checkout, ref);
  return commit === undefined || OBJECT_ID.test(commit) ? { commit } : undefined;
}

const headText = ({ gitDir }: Checkout): string => textAt(join(gitDir, 'HEAD'))?.trim() ?? '';

/** Where HEAD, or a branch given by its full name, points. Undefined when only git can tell. */
export function refInFiles(top: string, name: string): Known | undefined {
  const checkout = checkoutWithRefFiles(top);
  if (!checkout) return undefined;
  if (name !== 'HEAD') return branchTip(checkout, name);
  const head = headText(checkout);
  return OBJECT_ID.test(head) ? { commit: head } : branchTip(checkout, head.replace(/^ref: /, ''));
}

/** The branch that is checked out, or none on a detached head. Undefined when only git can tell. */
export function branchInFiles(top: string): { branch: string | undefined } | undefined {
  const checkout = checkoutWithRefFiles(top);
  if (!checkout) return undefined;
  const head = headText(checkout);
  const branch = /^ref: refs\/heads\/(.+)/.exec(head)?.[1];
  return branch || OBJECT_ID.test(head) ? { branch } : undefined;
}

/** A text that changes whenever HEAD or a local branch points elsewhere. Undefined when only git can tell. */
export function branchesStamp(top: string): string | undefined {
  const checkout = checkoutWithRefFiles(top);
  if (!checkout) return undefined;
  const looseRefs = (ref: string): string[] => {
    const path = join(checkout.commonDir, ref);
    const text = textAt(path);
    return text === undefined ? listFolder(path).flatMap((name) => looseRefs(`${ref}/${name}`)) : [ref, text];
  };
  const loose = looseRefs('refs/heads');
  const packed = textAt(join(checkout.commonDir, 'packed-refs'))?.match(/^\w+ refs\/heads\/.*/gm) ?? [];
  return [headText(checkout), ...loose, ...packed].join('\n');
}

/** A name for today's HEAD that will still mean it later: its ID, or else its place in the reflog. It starts no git. */
export function nameOfHead(top: string, now: number): string | undefined {
  const known = refInFiles(top, 'HEAD');
  if (known || !checkoutAt(top)) return known?.commit;
  // The reflog counts in seconds, and a commit may follow within this one.
  return `HEAD@{${Math.floor(now / 1000) - 1}}`;
}
