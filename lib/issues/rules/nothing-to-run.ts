import { shellWord } from '../../files/format.ts';
import { commandsOf, type Issue, isWorkType } from '../model/issue.ts';

/** Captures `npm test` in "`npm test` passes". Quoted names such as `a.txt` or `Order total` are no commands. */
const QUOTED_COMMAND =
  /`((?:npm|pnpm|yarn|bun|node|make|just|cargo|go|pytest|python3?|mvn|gradle|bundle|sh)(?: [^`]+)?)`/;
/** Captures `make check` in "make check green". */
const LEADING_COMMAND = /^(make (?:check|test|lint)|(?:npm|pnpm|yarn|bun) (?:run [\w:-]+|test)|cargo test|pytest)\b/;

function commandNamedIn({ acceptance }: Issue): string | undefined {
  const sentences = acceptance.filter((criterion) => typeof criterion === 'string');
  return sentences.flatMap((text) => (QUOTED_COMMAND.exec(text) ?? LEADING_COMMAND.exec(text))?.[1] ?? [])[0];
}

/** A warning if no command will be run when this issue is finished. `check` is the project's. */
export function nothingToRun(issue: Issue, check: string): string[] {
  if (check || commandsOf(issue).length || !isWorkType(issue)) return [];
  const named = commandNamedIn(issue);
  const reason = issue.status === 'in-progress' ? ' --reason "Check the work"' : '';
  const line = `arm amend ${issue.id} --run ${named ? shellWord(named) : 'COMMAND'}${reason}`;
  const why = issue.acceptance.length ? ', since criteria in words are not run' : '';
  return [`nothing will be run to check ${issue.id}${why}. Add a command: \`${line}\``];
}
