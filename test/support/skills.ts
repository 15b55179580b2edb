// Follows a shipped skill: a test may run only the lines that the skill has, and must run them all.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { remark } from 'remark';
import { shellWord } from '../../lib/files/format.ts';
import { PROJECT } from './repo.ts';

const TEMPLATES = join(PROJECT, 'templates');

export const SKILL_FILES = fastGlob.sync(['skills/**/*.md', 'commands/**/*.md', 'loop.md'], { cwd: TEMPLATES }).sort();

/** Every line of a shell block, and each code span that runs `arm` or `git`. */
function commandLines(markdown) {
  const linesIn = (node) => {
    const { type, lang, value, children = [] } = node;
    if (type === 'code' && /^(ba)?sh$/.test(lang)) return value.split('\n');
    if (type === 'code')
      return value.split('\n').flatMap((line) => /^\s*(?:\$ )?((?:arm|git) .*)/.exec(line)?.[1] ?? []);
    return type === 'inlineCode' && /^(arm|git)\s/.test(value) ? [value] : children.flatMap(linesIn);
  };
  const lines = linesIn(remark().parse(markdown)).map((line) => line.trim().replace(/\s+/g, ' '));
  return [...new Set<string>(lines.filter((line) => line && !line.startsWith('#')))];
}

/** `ID` or `TEXT`, also in `task/ID` */
const PLACEHOLDER = /\b[A-Z]{2,}\b/g;

/** A value that is a list gives one item to each use of its placeholder. */
function filledIn(line, values) {
  const uses = {};
  return line.replace(PLACEHOLDER, (name) => {
    assert.ok(name in values, `give a value for ${name} in: ${line}`);
    uses[name] = (uses[name] ?? -1) + 1;
    return shellWord(Array.isArray(values[name]) ? values[name][uses[name]] : values[name]);
  });
}

/**
 * Calls `story` with `run(r, line, values, exit)`, which runs a line of the skill as an agent in `r`, through the
 * hooks, and gives its output. A line that asks the person is confirmed.
 */
export function follow(file, story, markdown = readFileSync(join(TEMPLATES, file), 'utf8')) {
  const lines = commandLines(markdown);
  const ran = new Set();
  story((r, line, values = {}, exit = 0) => {
    assert.ok(lines.includes(line), `${file} no longer has the line: ${line}`);
    ran.add(line);
    const command = filledIn(line, values);
    const session = r.env.CLAUDE_CODE_SESSION_ID;
    const { deny, ask, code, output } = r.agent(session).bash(command);
    assert.equal(deny, undefined, command);
    if (ask) return r.sh(command);
    assert.equal(code, exit, `${command}\n${output}`);
    return output.trim();
  });
  const missed = lines.filter((line) => !ran.has(line));
  assert.deepEqual(missed, [], `${file} has lines that its story does not run:\n${missed.join('\n')}`);
}
