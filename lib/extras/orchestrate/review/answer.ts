// Reads what a reviewer said. Only a pass for every criterion, under this review's own heading, approves.

/** What the reviewer said of one criterion, which is counted from 1. */
export interface Judgement {
  number: number;
  passed: boolean;
  reason: string;
}

export type ReviewAnswer =
  { kind: 'approved' | 'rejected'; judgements: Judgement[] } | { kind: 'unreadable'; problem: string };

/** The code is made after the work is committed, so no text in the work can hold this line. */
export const answerHeading = (code: string): string => `REVIEW ${code}`;

/** `2: pass`, `2: fail - no test`, and as a model may dress them: `- **2. FAIL**: no test` */
const JUDGEMENT = /^[-*`\s]*(\d+)[:.)][*`\s]*(pass|fail)\b[*`\s:.,–—-]*(.*)$/i;

/** The rest of `2: pass or fail`, `2: pass/fail` and `2: pass?` */
const UNDECIDED = /^(?:\?|(?:or|[/|])\s*(?:pass|fail)\b)/i;

function readJudgement(line: string): Judgement[] {
  const [, number, word, reason = ''] = JUDGEMENT.exec(line) ?? [];
  if (!word || UNDECIDED.test(reason)) return [];
  return [{ number: Number(number), passed: word.toLowerCase() === 'pass', reason }];
}

export function readAnswer(text: string, code: string, criteria: number): ReviewAnswer {
  const lines = text.split('\n').map((line) => line.trim());
  const start = lines.findIndex((line) => line.replace(/[#*`:]/g, '').trim() === answerHeading(code));
  if (start < 0) return { kind: 'unreadable', problem: `it has no line "${answerHeading(code)}"` };

  const numbers = Array.from({ length: criteria }, (_, index) => index + 1);
  const judgements = lines.slice(start + 1).flatMap(readJudgement);
  const unknown = judgements.find(({ number }) => !numbers.includes(number));
  if (unknown) return { kind: 'unreadable', problem: `there is no criterion ${unknown.number}` };
  if (judgements.some(({ passed }) => !passed)) return { kind: 'rejected', judgements };
  const skipped = numbers.filter((number) => !judgements.some((each) => each.number === number));
  if (skipped.length) return { kind: 'unreadable', problem: `it skips criterion ${skipped.join(', ')}` };
  return { kind: 'approved', judgements };
}
