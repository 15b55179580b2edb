// The `Run:` lines of a plan's steps, as criteria. The gate runs a criterion when the work is finished, and may run it
// again, so only a command that should then pass, and that changes nothing, can be one.

import { shellCommands } from '../../files/command-words.ts';
import { proseLines } from '../../files/markdown.ts';
import { toLf } from '../../files/text.ts';

/** `Run: `, `- **Run:** `, `Run from the root: ` */
const RUN = /^[\s>*_-]*(?:re-?)?run(?: (?:again|from|in) ?[^:`]*)?[*_]*:[*_]*\s*/i;
const EXPECTED = /\bexpect(?:ed|s)?(?: \w+)?[*_]*:[*_]*/i;
/** `- [ ] **Step 2: Run it**`, `**Step 2: Run it**`, `#### Run it` */
const STEP = /^\s*(?:[-*+] \[ *\S? *\] |\*\*Step |#+ )/;

const COMMIT_STEP = /^[\W\dx]*(?:step [\w.]+\W+)?(?:\w+ and )?commit\b(?! (?:hook|message|lint))/i;
/** `no errors`, `0 failed`, `without any type errors` */
const NO_FAILURE = /\b(?:no|0|zero|without|not|never)(?: \w+){0,2} (?:fail|error)\w*/gi;
const FAILURE = /\b(?:fail\w*|red|non-?zero|exits?(?: with)?(?: code| status)? [1-9]|not found)\b|error\b|errors\b/i;
const SUCCESS = /\b(?:pass\w*|green|succe\w+|clean|ok|exits?(?: with)?(?: code| status)? 0)\b/i;
/** `verify it fails`, `watch them fail`, `confirm RED` */
const STEP_THAT_FAILS = /\b(?:verify|confirm|ensure|see|watch|sure|expect)\b(?: \w+){0,3} (?:fails?|failures?|red)\b/i;
/** A search that finds nothing exits with 1. */
const SEARCH = /^(?:git )?(?:grep|rg)\b/;
const FINDS_NOTHING = /^\W*(?:no|zero|0|nothing|none|empty)\b/i;

/** Commands that change the checkout or the machine, or that never end. */
const NOT_A_CHECK = [
  /^git (?!diff|grep)/,
  /^(?:rm|mv|cp|mkdir|touch|chmod|ln|sudo|kill|open|gh|ssh)\b/,
  /^(?:npm|pnpm|yarn|bun|pip3?|uv|poetry|cargo|go|brew|gem|bundle) (?:install|i|ci|add|remove|uninstall|get|init|publish)\b/,
  /^(?:npm|pnpm|yarn|bun|make)(?: run)? (?:dev|start|serve|watch|deploy|release)\b/,
  /\s--(?:watch|write|fix)(?:\s|$)|\b(?:runserver|compose up|migrate (?:dev|deploy)|db push)\b/,
  /<[\w -]+>/,
];

const isCheck = (command: string): boolean =>
  shellCommands(command).every(({ text, end }) => end !== '&' && !NOT_A_CHECK.some((pattern) => pattern.test(text)));

/** Whichever comes first decides: "FAIL, while the old tests pass". */
function shouldFail(command: string, step: string, expected: string): boolean {
  if (SEARCH.test(shellCommands(command).at(-1)?.text ?? '') && FINDS_NOTHING.test(expected)) return true;
  const said = expected.replace(NO_FAILURE, 'ok');
  const [failure, success] = [said.search(FAILURE), said.search(SUCCESS)];
  if (failure < 0 && success < 0) return STEP_THAT_FAILS.test(step);
  return failure >= 0 && (success < 0 || failure < success);
}

/** The commands of the fenced block that `lines` start with. Lines that share a shell's state stay one command. */
function blockCommands(lines: string[]): string[] {
  const block = /^\s*(`{3,}|~{3,}).*\n([\s\S]*?)\n\s*\1/.exec(lines.join('\n'))?.[2] ?? '';
  const commands = block
    .replace(/\s*\\\n\s*/g, ' ')
    .split('\n')
    .map((line) =>
      line
        .trim()
        .replace(/^\$ /, '')
        .replace(/(?:^|\s)#\s[^'"]*$/, ''),
    )
    .filter(Boolean);
  const isScript = (line: string): boolean =>
    /<<|^(?:if|for|while)\b|[{(|&]$/.test(line) || /["'`]/.test(unquoted(line));
  if (commands.some(isScript)) return [];
  return commands.some((line) => /^(?:cd|export|source|\.) |^\w+=\S*$/.test(line)) ? [commands.join(' && ')] : commands;
}

const unquoted = (line: string): string => line.replace(/"(?:\\.|[^"\\])*"|'[^']*'|`[^`]*`/g, '');

/** The commands after `Run:`: spans of code joined by "and", or the bare rest of the line. */
function inlineCommands(rest: string): string[] {
  const spans = [...rest.matchAll(/(?:^|,? (?:and then|and|then|&&) |, )`([^`]+)`/gy)].map(([, code = '']) =>
    code.trim(),
  );
  if (spans.length) return spans;
  const isSentence = /^(?:\p{Lu}\p{Ll}|the |all |an? )|`|\w\.$/u.test(rest);
  return isSentence ? [] : [rest];
}

export function runCommands(markdown: string): string[] {
  const written = toLf(markdown).split('\n');
  const prose = proseLines(markdown);
  const commands = prose.flatMap((line, index) => {
    const lead = RUN.exec(line)?.[0];
    if (!lead) return [];
    const step = prose.slice(0, index).findLast((each) => STEP.test(each)) ?? '';
    if (COMMIT_STEP.test(step)) return [];
    const next = prose.findIndex((each, at) => at > index && (STEP.test(each) || RUN.test(each)));
    const following = written.slice(index, next < 0 ? undefined : next);
    const expected = following.join('\n').split(EXPECTED)[1]?.trim().split('\n\n')[0] ?? '';
    const rest = line.slice(lead.length).split(EXPECTED)[0]?.trim();
    const found = rest ? inlineCommands(rest) : blockCommands(following.slice(1));
    return found.filter((command) => isCheck(command) && !shouldFail(command, step, expected));
  });
  return [...new Set(commands)];
}

/** `**Step 3: Run the tests**` */
export const STEP_LABEL = /^\*\*Step [\w.]+: *(.*?)\*\*/;

/** A step that only commits, or that sees a test fail, says nothing about the finished work. */
export const isRoutineStep = (step: string): boolean => COMMIT_STEP.test(step) || STEP_THAT_FAILS.test(step);
