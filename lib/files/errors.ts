/** Something a rule found, with the place and the cure. */
export interface Finding {
  severity: 'error' | 'warning';
  rule: string;
  /** From the repository root, with forward slashes. */
  file: string;
  line: number;
  message: string;
  fix: string;
}

export type ErrorCode = 'refused' | 'usage' | 'not-found' | 'held';

/** A failure the user can act on. Anything else that is thrown comes from the system or is a bug. */
export class ArmError extends Error {
  override readonly name = 'ArmError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly fix: string,
    readonly findings: Finding[] = [],
  ) {
    super(message);
  }
}

/** Text that cannot be read, with the line where reading stopped. */
export class ReadError extends ArmError {
  constructor(
    message: string,
    fix: string,
    readonly line = 1,
  ) {
    super('refused', message, fix);
  }
}

export function formatFinding(finding: Finding): string {
  const { file, line, severity, rule, message, fix } = finding;
  return `${file}:${line}: ${severity} [${rule}] ${message}\n  fix: ${fix}`;
}

export function refusal(findings: Finding[], code: ErrorCode = 'refused'): ArmError {
  const fixes = new Set(findings.map((finding) => finding.fix));
  return new ArmError(code, findings.map((finding) => finding.message).join('\n'), [...fixes].join('\n'), findings);
}

export function unreadable(file: string, error: unknown): Finding {
  const { message, fix } = explain(error);
  const line = error instanceof ReadError ? error.line : 1;
  return { severity: 'error', rule: 'unreadable', file, line, message, fix };
}

/** Runs a reader, and names the file and line in what it throws. */
export function reading<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ReadError)) throw error;
    throw new ArmError('refused', `${file}:${error.line}: ${error.message}`, error.fix, [unreadable(file, error)]);
  }
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const SYSTEM_FIXES: Record<string, string> = {
  ENOSPC: 'The disk is full. Free some space and try again.',
  EDQUOT: 'The disk quota is used up. Free some space and try again.',
  EFBIG: 'The file size limit was reached. Raise it (ulimit -f) and try again.',
  EROFS: 'The file system is read-only. Work in a writable copy.',
  EACCES: 'Give this user access to that path and try again.',
  EPERM: 'Give this user access to that path and try again.',
  EISDIR: 'That path is a folder, where a file is needed.',
  ENOTDIR: 'Part of that path is a file, where a folder is needed. Move it away.',
};

/** The `/repo/.armature` of `/repo/.armature/run/lock` */
const STORE_FOLDER = /^.*[/\\]\.armature(?=[/\\]|$)/;

/** Claude Code's sandbox mounts all but the working folder read-only, and a worktree's store is outside that. */
function readOnlyStoreFix(error: unknown): string | undefined {
  if (errorCode(error) !== 'EROFS') return undefined;
  const store = STORE_FOLDER.exec((error as NodeJS.ErrnoException).path ?? '')?.[0];
  if (!store) return undefined;
  return `The store is read-only here. In Claude Code's sandbox, ask the person to add ${JSON.stringify(store)} to \`sandbox.filesystem.allowWrite\` in .claude/settings.local.json. Elsewhere, work in a writable copy.`;
}

export function explain(error: unknown): { message: string; fix: string } {
  if (error instanceof ArmError) return { message: error.message, fix: error.fix };
  const message = error instanceof Error ? error.message : String(error);
  const fix = readOnlyStoreFix(error) ?? SYSTEM_FIXES[errorCode(error) ?? ''];
  return { message, fix: fix ?? 'Try again. If it repeats, report it as a bug.' };
}

/** The findings of a check that may also throw them. */
export function findingsOf(check: () => Finding[]): Finding[] {
  try {
    return check();
  } catch (error) {
    if (error instanceof ArmError && error.findings.length) return error.findings;
    throw error;
  }
}
