import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as wait } from 'node:timers/promises';
import fc from 'fast-check';
import { readFailures } from '../lib/checks/results/locate-failures.ts';
import { claude } from '../lib/clients/claude.ts';
import { readPatch } from '../lib/clients/codex-patch.ts';
import { readDecomposition } from '../lib/extras/specs/read-decomposition.ts';
import { ArmError } from '../lib/files/errors.ts';
import { parseDocument } from '../lib/files/frontmatter.ts';
import { setFields } from '../lib/files/frontmatter-edit.ts';
import { decode } from '../lib/files/text.ts';
import { answer } from '../lib/guard/answer-event.ts';
import { claim, list, ready, transition, verify } from '../lib/index.ts';
import { PRIORITIES, STATUSES } from '../lib/issues/model/issue.ts';
import { readVersion } from '../lib/issues/rules/rule.ts';
import { parseConfig } from '../lib/issues/store/config.ts';
import { mergeText } from '../lib/issues/team/merge-file.ts';
import { goalOf } from '../lib/plans/gate/goal.ts';
import { findMentions } from '../lib/plans/gate/paths/mentions.ts';
import { readPlan } from '../lib/plans/reader/read.ts';
import { repo } from './support/repo.ts';

/** stress/properties.test.ts tries every case. */
const SHARE = process.env.ALL_CASES ? 1 : 1 / 5;
const run = (property, cases) => fc.assert(property, { seed: 20_261_220, numRuns: Math.ceil(cases * SHARE) });
const pieces = (...list) =>
  fc
    .array(fc.oneof(fc.constantFrom(...list), fc.string({ unit: 'binary', maxLength: 2 })), { maxLength: 25 })
    .map((parts) => parts.join(''));

test('a write changes only the lines of its key, and reads back exactly', () => {
  const styles = [
    'K: plain',
    "K:   'single' # why",
    'K: "double"',
    'K:\n  - a # one\n  - b',
    'K: [a, b]',
    'K: |\n  one\n\n  two',
    'K:\n  deep:\n    er: 1',
    'K:',
  ];
  const entries = fc.array(fc.tuple(fc.constantFrom(...styles), fc.constantFrom('', '\n# between', '\n')), {
    minLength: 1,
    maxLength: 5,
  });
  const text = pieces('a', ': ', ' #', '"', "'", '\n', '- ', '[', '{', '$&', '---', ' ', 'no', '1.10', '\\', '*', '@');
  run(
    fc.property(
      entries,
      fc.nat(),
      fc.oneof(text, fc.array(text, { maxLength: 3 })),
      fc.constantFrom('\n', '\r\n'),
      (given, pick, value, eol) => {
        const at = pick % given.length;
        const blocks = given.map(([style, gap], n) => `${style.replace('K', `key${n}`)}${gap}\n`);
        const head = `---\n${blocks.slice(0, at).join('')}`.replaceAll('\n', eol);
        const rest =
          `${given[at][1].slice(1)}${given[at][1] && '\n'}${blocks.slice(at + 1).join('')}---\nBody\n\n`.replaceAll(
            '\n',
            eol,
          );
        const result = setFields(`---\n${blocks.join('')}---\nBody\n\n`.replaceAll('\n', eol), { [`key${at}`]: value });
        assert.ok(result.startsWith(head) && result.endsWith(rest), JSON.stringify(result));
        assert.deepEqual(parseDocument(result).fields[`key${at}`], value);
      },
    ),
    1000,
  );
});

test('the command, the library and an edit give the same verdict', async () => {
  const r = repo();
  r.issue('WAIT');
  const situation = fc.record({
    from: fc.constantFrom(...STATUSES, 'in-progress', 'in-progress', 'open'),
    to: fc.constantFrom(...STATUSES, 'done', 'done', 'in-progress'),
    worker: fc.constantFrom('ada', 'ada', 'bob'),
    fields: fc.constantFrom(
      {},
      {},
      { dod: undefined },
      { blocked_by: '[WAIT]' },
      { acceptance: '[{run: "false"}]' },
      { acceptance: '[{run: "true"}]' },
    ),
    body: fc.constantFrom('', '', '- [ ] Open\n'),
    words: fc.constantFrom('It prints the total', 'It prints the total', 'done', undefined),
  });
  const seen = new Set();
  await run(
    fc.asyncProperty(situation, async ({ from, to, worker, fields, body, words }) => {
      fc.pre(from !== to);
      const options =
        words === undefined
          ? {}
          : to === 'done'
            ? { outcome: words }
            : /blocked|cancelled/.test(to)
              ? { reason: words }
              : {};
      const reset = () => {
        rmSync(r.path('.armature/run'), { recursive: true, force: true });
        r.issue(
          'T',
          { status: from === 'in-progress' ? 'open' : from, ...(from === 'in-progress' ? {} : fields) },
          body,
        );
        if (from !== 'in-progress') return;
        claim(r.ws({ worker: 'ada' }), 'T');
        r.issue(
          'T',
          { ...parseDocument(r.text('T')).fields, scope: '[src/T.js]', acceptance: '[It has a test]', ...fields },
          body,
        );
        rmSync(r.path('.armature/run'), { recursive: true });
      };
      const rulesIn = (text = '') => [...new Set(text.match(/(?<=error \[)[\w-]+/g))];
      const rules = (text) =>
        rulesIn(text)
          .filter((rule, _, all) => rule !== 'gate-verify' || all.length === 1)
          .sort();
      reset();
      const command = rules(
        r
          .as(worker)
          .arm('transition', 'T', '--to', to, ...Object.entries(options).flatMap(([key, value]) => [`--${key}`, value]))
          .err,
      );
      reset();
      const library = await transition(r.ws({ worker }), 'T', to, options).then(
        () => [],
        (error) => rules(error.findings.map(({ rule }) => `error [${rule}]`).join()),
      );
      reset();
      await verify(r.ws({ worker }), 'T');
      const edits = [{ path: r.file('T'), apply: (text) => setFields(text, { status: to, ...options }) }];
      const { refuse } = await answer(
        { kind: 'before', session: worker, cwd: r.dir, tool: { kind: 'edit', edits } },
        { env: r.env, now: Date.now },
      );
      assert.deepEqual([library, rules(refuse)], [command, command]);
      seen.add(String(command));
    }),
    60,
  );
  const fewestVerdicts = process.env.ALL_CASES ? 5 : 3;
  assert.ok(seen.has('') && seen.size >= fewestVerdicts, [...seen].join(' | '));
});

const node = fc.record({
  status: fc.constantFrom('open', 'open', 'open', 'open', ...STATUSES),
  type: fc.constantFrom('task', 'task', 'task', 'bug', 'story'),
  priority: fc.constantFrom(...PRIORITIES.slice(1, 3)),
  parent: fc.option(fc.nat(20), { freq: 2 }),
  blockers: fc.uniqueArray(fc.nat(9), { maxLength: 2 }),
  file: fc.nat(6),
  live: fc.boolean(),
});

function naiveQueue(nodes) {
  const finished = (n) => ['done', 'merged', 'cancelled'].includes(n.status);
  const held = (n) => n.status === 'in-progress' && n.live;
  const line = (n) => (n.parent ? [n, ...line(n.parent)] : [n]);
  const unblocks = (n) => {
    const reached = new Set([n]);
    for (const at of reached)
      for (const other of nodes)
        if (!finished(other) && (other.blockers.includes(at) || other.parent === at)) reached.add(other);
    return reached.size;
  };
  return nodes
    .filter((n) => n.type !== 'story' && !nodes.some((other) => other.parent === n))
    .filter(
      (n) => ['open', 'in-progress'].includes(n.status) && !nodes.some((other) => held(other) && other.file === n.file),
    )
    .filter((n) =>
      line(n).every(
        (at) =>
          !['draft', 'blocked', 'cancelled'].includes(at.status) &&
          at.blockers.every((b) => ['done', 'merged'].includes(b?.status)),
      ),
    )
    .sort(
      (a, b) =>
        PRIORITIES.indexOf(a.priority) - PRIORITIES.indexOf(b.priority) ||
        unblocks(b) - unblocks(a) ||
        (a.id < b.id ? -1 : 1),
    )
    .map((n) => n.id);
}

test('the ready queue equals a naive model', () => {
  const r = repo();
  run(
    fc.property(fc.array(node, { minLength: 3, maxLength: 9 }), (given) => {
      rmSync(r.path('.armature/issues'), { recursive: true });
      const nodes = given.map((each, n) => ({ ...each, id: `N${n}` }));
      for (const [n, each] of nodes.entries()) {
        const { id, status, type, priority, blockers, file, live } = each;
        const parent = each.parent !== null && each.parent < n ? nodes[each.parent] : undefined;
        const claimed_at = new Date(live ? Date.now() : 0).toISOString();
        r.issue(id, {
          status,
          type,
          priority,
          parent: parent?.id,
          blocked_by: `[${blockers.map((b) => `N${b}`)}]`,
          scope: `f${file}.js`,
          claimed_by: 'bob',
          claimed_at,
        });
        Object.assign(each, { parent, blockers: blockers.map((b) => nodes[b]) });
      }
      assert.deepEqual(
        ready(r.ws()).map(({ id }) => id),
        naiveQueue(nodes),
      );
    }),
    300,
  );
});

test('what is read through the cache equals what is read without it', async () => {
  const r = repo();
  const step = fc.tuple(
    fc.constantFrom('A', 'B', 'a', 'C.1', 'C'),
    fc.constantFrom('one', 'two', '"broken', 'remove', 'wait'),
  );
  await run(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 4 }), async (steps) => {
      for (const [id, action] of steps) {
        if (action === 'wait') await wait(60);
        else if (action === 'remove') rmSync(r.file(id), { force: true });
        else r.issue(id, { title: action });
        list(r.ws());
      }
      const ws = r.ws();
      rmSync(r.path('../empty'), { recursive: true, force: true });
      assert.deepEqual(list(ws), list({ ...ws, dirs: { ...ws.dirs, run: r.path('../empty') } }));
    }),
    60,
  );
  assert.ok(r.exists('.armature/run/issues.cache'));
});

test('no generated input makes a parser throw anything but a message', () => {
  const text = pieces(
    '---\n',
    '\n',
    '\r',
    'title: ',
    'status: ',
    'scope: ',
    'todos:\n',
    '  - ',
    'run: ',
    '&a ',
    '*a',
    '[',
    ']',
    '{',
    '}',
    ',',
    '"',
    '__proto__',
    '<<: ',
    '!!',
    '## Phase 1',
    '## Log\n',
    '## Files\n',
    '**Status:** done',
    '- [ ] ',
    '| a | Status |\n|-|-|\n',
    '```',
    '<!--',
    '*** Update File: a\n',
    '@@',
    'not ok 1',
  );
  const parsers = [
    (input) => readVersion(`---\n${input}\n---\n${input}`, 'a.md').body(),
    (input) => parseConfig(`---\n${input}\n---\n`),
    (input) => readPlan('.plan/overview.md', () => input),
    (input) => readPlan('a.plan.md', () => `---\n${input}\n---\n`),
    (input) => [goalOf(input), findMentions(input, () => false)],
    (input) => mergeText('', `---\n${input}\n---\n`, input),
    (input) => readPatch(`\n${input}`).map((edit) => edit.apply?.(input)),
    (input) => readFailures(input, true, '/', []),
  ];
  const survives = (parse) => {
    try {
      parse();
    } catch (error) {
      assert.ok(error instanceof ArmError && error.fix, error.stack);
    }
  };
  run(
    fc.property(text, (input) => parsers.forEach((parse) => void survives(() => parse(input)))),
    600,
  );
  run(
    fc.property(fc.uint8Array(), (bytes) => survives(() => decode(bytes))),
    500,
  );
  const keys = fc.constantFrom(
    'id',
    'title',
    'scope',
    'acceptance',
    'notes',
    'tool_name',
    'tool_input',
    'background_tasks',
    'cwd',
  );
  run(
    fc.property(
      fc.dictionary(keys, fc.jsonValue()),
      fc.constantFrom(...Object.keys(claude.hooks)),
      (value, hook_event_name) => {
        readDecomposition([value]);
        claude.read({ ...value, hook_event_name });
      },
    ),
    500,
  );
});
