import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../../files/errors.ts';
import { shellWord } from '../../files/format.ts';
import { listFiles } from '../../git/changes.ts';
import type { Tracker } from '../claims/tracker.ts';
import { walkFiles } from '../evidence/baseline.ts';
import { type Issue, isFinished, isVague } from '../model/issue.ts';
import { findIssue, isLeaf } from '../model/issue-index.ts';
import { compileScope, covers, isGlob, isNewEntry, scopePath } from '../model/scope.ts';
import { fixedPrefix } from '../model/scope-overlap.ts';
import { checksOf } from '../store/config.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { once, repoOf, type Workspace } from '../store/workspace.ts';
import { applyRules, type Rule } from './rule.ts';
import { type Overlap, unorderedOverlaps } from './unordered-overlaps.ts';

interface Tree {
  /** Whether a path or glob matches a file that exists, or that an issue says it will create. */
  matches(path: string): boolean;
  isFolder(path: string): boolean;
}

function readTree(ws: Workspace, unfinished: Issue[]): Tree {
  const { root, checkout } = ws.dirs;
  const promised = once(() => new Set(unfinished.flatMap(({ scope }) => scope.filter(isNewEntry).map(scopePath))));
  const files = once(() => [...(checkout ? listFiles(repoOf(ws, root)) : walkFiles(root)), ...promised()].sort());
  function* under(prefix: string): Generator<string> {
    let [low, high] = [0, files().length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((files()[middle] ?? '') < prefix) low = middle + 1;
      else high = middle;
    }
    for (; files()[low]?.startsWith(prefix); low++) yield files()[low] ?? '';
  }
  return {
    isFolder: (path) => !under(`${path}/`).next().done,
    matches(path) {
      if (promised().has(path) || (!isGlob(path) && existsSync(join(root, path)))) return true;
      const patterns = once(() => compileScope([path]));
      for (const file of under(fixedPrefix(path))) if (covers(patterns(), file)) return true;
      return false;
    },
  };
}

const words = (text: string): string => (text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join(' ');
/** `login works`, `the page looks right` */
const HAND_WAVE =
  /^(?:\S+ ){0,5}(?:works?(?: \w+)?|looks? \w+|properly|correctly|as expected|is (?:done|complete|implemented))$/;
/** `returns 404`, `see src/a.js` */
const CHECKABLE = /[`\d]|\w[/.]\w|\b(?:tests?|pass(?:es)?|fails?|exits?|returns?|prints?)\b/i;

export const QUALITY_RULES: Rule<[issue: Issue, tracker: Tracker, tree: Tree]>[] = [
  {
    id: 'broad-scope',
    severity: 'warning',
    explanation: 'A scope is a whole top-level folder, which keeps all other work there waiting.',
    *check(issue, { store }, tree) {
      for (const entry of issue.scope) {
        const folder = scopePath(entry).replace(/(^|\/)\*\*(\/\*)?$/, '');
        if (folder.includes('/') || isNewEntry(entry) || (folder && !tree.isFolder(folder)) || !isLeaf(store, issue))
          continue;
        const message = `the scope of ${issue.id} is ${folder ? `the whole top-level folder ${folder}` : 'the whole repository'}`;
        yield { key: 'scope', message, fix: 'Name the files or subfolders that it changes.' };
      }
    },
  },
  {
    id: 'empty-scope',
    severity: 'warning',
    explanation: 'A scope entry matches no file and is not marked ` (new)`.',
    *check({ id, scope, status }, _, tree) {
      for (const entry of status === 'in-progress' ? [] : scope) {
        if (isNewEntry(entry) || tree.matches(scopePath(entry))) continue;
        const path = shellWord(scopePath(entry));
        const fix = `Add \` (new)\` if it is to be created. If it moved or went, run \`arm scope-rename ${path} NEW\` or \`arm scope-delete ${path}\`.`;
        yield { key: 'scope', message: `${entry} in the scope of ${id} matches nothing`, fix };
      }
    },
  },
  {
    id: 'vague-dod',
    severity: 'warning',
    explanation: 'A `dod` repeats the title, or says only that it works.',
    *check({ id, title, dod }) {
      if (!dod) return;
      const said = words(dod);
      const fault = said === words(title) ? 'repeats the title' : (isVague(dod) || HAND_WAVE.test(said)) && 'is vague';
      if (fault)
        yield { key: 'dod', message: `the dod of ${id} ${fault}`, fix: 'Say what can be observed when it is done.' };
    },
  },
  {
    id: 'uncheckable',
    severity: 'warning',
    explanation: 'There is no `run:` criterion and no `check`, and no criterion names a test, value or path.',
    *check({ id, acceptance }, { config }) {
      if (
        !acceptance.length ||
        checksOf(config).length ||
        acceptance.some((each) => typeof each !== 'string' || CHECKABLE.test(each))
      )
        return;
      yield {
        key: 'acceptance',
        message: `nothing can check the acceptance of ${id}`,
        fix: `Run \`arm amend ${id} --run COMMAND\`.`,
      };
    },
  },
  {
    id: 'cancelled-blocker',
    severity: 'warning',
    explanation: 'An issue waits for one that was cancelled, so it never becomes ready.',
    *check({ id, blocked_by }, { store }) {
      for (const blocker of blocked_by.filter((other) => findIssue(store, other)?.status === 'cancelled')) {
        const fix = `Run \`arm unlink --source ${id} --dep ${blocker}\`.`;
        yield { key: 'blocked_by', message: `${id} waits for ${blocker}, which is cancelled`, fix };
      }
    },
  },
  {
    id: 'finished-parent',
    severity: 'warning',
    explanation: 'An unfinished issue has a parent that is done, merged or cancelled.',
    *check({ id, status, parent }, { store }) {
      const above = findIssue(store, parent);
      if (!above || !isFinished(above) || above.forced) return;
      const fix = `Run \`arm reopen ${above.id}\`, or \`arm cancel ${id} --reason TEXT\`.`;
      yield { key: 'parent', message: `${id} is ${status}, but its parent ${above.id} is ${above.status}`, fix };
    },
  },
  {
    id: 'unread-value',
    severity: 'warning',
    explanation: 'A `defer`, `labels`, `assignee` or `allow` cannot be read, and so has no effect.',
    check: (issue) => issue.unread ?? [],
  },
];

export const OVERLAP_RULE: Rule<[overlap: Overlap]> = {
  id: 'scope-overlap',
  severity: 'warning',
  explanation: 'Two unfinished tasks share files, and neither waits for the other.',
  *check({ earlier, later, path }) {
    const [waiter, first] = later.status === 'in-progress' ? [earlier, later] : [later, earlier];
    const fix = `Run \`arm link --source ${waiter.id} --dep ${first.id}\`, or narrow one scope.`;
    yield {
      key: 'scope',
      message: `scope overlap: ${later.id} and ${earlier.id} both cover ${path}, in no order`,
      fix,
    };
  },
};

export function overlapFindings(ws: Workspace, { store }: Tracker, issues: Issue[]): Finding[] {
  return unorderedOverlaps(store, issues).flatMap((overlap) => {
    const { file } = overlap.later;
    return applyRules([OVERLAP_RULE], [overlap], file, () => storeTextIfReadable(ws.dirs, file) ?? '');
  });
}

/** Advice on unfinished work. All of it is warnings. */
export function qualityFindings(ws: Workspace, tracker: Tracker): Finding[] {
  const unfinished = tracker.store.issues.filter((issue) => !isFinished(issue));
  const tree = readTree(ws, unfinished);
  const findings = unfinished.flatMap((issue) =>
    applyRules(QUALITY_RULES, [issue, tracker, tree], issue.file, () => storeTextIfReadable(ws.dirs, issue.file) ?? ''),
  );
  return [...overlapFindings(ws, tracker, unfinished), ...findings];
}
