// Runs one command's work on several issues.
import { ArmError, explain, type Finding, formatFinding } from '../files/errors.ts';
import { getIssue } from '../issues/model/issue-index.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import type { Call, Result } from './command.ts';

interface Refusal {
  id: string;
  code: string;
  message: string;
  fix: string;
  findings: Finding[];
}

function refusalOf(id: string, error: unknown): Refusal {
  const { code, findings } = error instanceof ArmError ? error : { code: 'failed', findings: [] };
  return { id, code, ...explain(error), findings };
}

function refusalText({ id, message, fix, findings }: Refusal): string {
  return `${id} is unchanged:\n${findings.map(formatFinding).join('\n') || `error: ${message}\n  fix: ${fix}`}`;
}

/**
 * Every name is looked up first, so that a typo or a word of unquoted text changes nothing. After that each issue is
 * judged alone, and one that is refused does not hold up the others. With at most one ID, the result is `act`'s own.
 */
export async function eachIssue(
  call: Pick<Call, 'ws' | 'args'>,
  act: (id?: string) => (Result & { text: string }) | Promise<Result & { text: string }>,
): Promise<Result> {
  if (call.args.length < 2) return act();
  const store = loadStore(call.ws().dirs);
  const ids = new Set(call.args.map((name) => getIssue(store, name).id));
  const results: Result[] = [];
  const refused: Refusal[] = [];
  const lines: string[] = [];
  for (const id of ids) {
    try {
      const result = await act(id);
      results.push(result);
      lines.push(result.text);
    } catch (error) {
      const refusal = refusalOf(id, error);
      refused.push(refusal);
      lines.push(refusalText(refusal));
    }
  }
  return {
    json: { issues: results.map(({ json }) => json), refused },
    text: lines.join('\n'),
    warnings: [...new Set(results.flatMap(({ warnings = [] }) => warnings))],
    exit: refused.length ? 1 : 0,
  };
}
