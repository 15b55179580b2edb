import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseDocument } from '../lib/files/frontmatter.ts';
import { setFields } from '../lib/files/frontmatter-edit.ts';
import { appendLog, readBody } from '../lib/issues/model/body.ts';
import { isFinished, STATUSES } from '../lib/issues/model/issue.ts';
import { parseIssue } from '../lib/issues/model/parse-issue.ts';
import { mergeText } from '../lib/issues/team/merge-file.ts';
import { issueText } from './support/repo.ts';

const BASE = issueText(
  'T1',
  { blocked_by: '[A]' },
  '\nSome text.\n\n- [ ] One\n- [ ] Two\n\n## Log\n- 2026-01-01T00:00:00Z ada: created\n',
);
const parse = (text) => parseIssue(text, 'T1.md');
const entries = (text) => readBody(parseDocument(text)).rawLog.map((lines) => lines.join('\n'));
const word = fc.constantFrom('a', 'b', 'x: y', '# z', '```', '## Log', 'two\nlines');

const change = fc.oneof(
  fc.tuple(word, fc.nat(3), fc.constantFrom('ada', 'bob')).map(
    ([note, at, worker]) =>
      (text) =>
        appendLog(text, { worker }, 1.8e12 + at * 1000, note),
  ),
  fc.tuple(fc.constantFrom('title', 'dod', 'custom', 'outcome'), word).map(
    ([key, value]) =>
      (text) =>
        setFields(text, { [key]: value }),
  ),
  fc
    .constantFrom('B', 'C', 'D')
    .map((id) => (text) => setFields(text, { blocked_by: [...new Set([...parse(text).blocked_by, id])] })),
  fc.tuple(fc.constantFrom(...STATUSES), fc.constantFrom('ada', 'bob'), fc.nat(2)).map(
    ([status, claimed_by, at]) =>
      (text) =>
        setFields(text, { status, claimed_by, claimed_at: `2026-01-02T00:00:0${at}Z` }),
  ),
  fc
    .constantFrom(
      ['[ ] One', '[x] One'],
      ['[ ] Two', '[x] Two'],
      ['Some', 'My'],
      ['Some', 'Your'],
      ['text.', 'text.\nMore.'],
    )
    .map(
      ([from, to]) =>
        (text) =>
          text.replace(from, to),
    ),
);
const side = fc.array(change, { maxLength: 5 }).map((changes) => changes.reduce((text, apply) => apply(text), BASE));

test('the order of the sides does not matter; no log entry, list item or finish is dropped', () => {
  const property = fc.property(side, side, (a, b) => {
    const merged = mergeText(BASE, a, b);
    assert.deepEqual(mergeText(BASE, b, a), merged);
    const issue = parse(merged.content);
    for (const text of [a, b]) {
      for (const entry of entries(text))
        assert.ok(
          entries(merged.content).filter((each) => each === entry).length >=
            entries(text).filter((each) => each === entry).length,
        );
      for (const id of parse(text).blocked_by) assert.ok(issue.blocked_by.includes(id));
      if (isFinished(parse(text))) assert.ok(isFinished(issue));
    }
    assert.equal(merged.conflicted, issue.conflicts !== undefined);
  });
  fc.assert(property, { seed: 6, numRuns: 400 });
});

test('neighbouring ticks and comments merge cleanly, and a finish against a block is put on record', () => {
  const ticked = mergeText(
    BASE,
    BASE.replace('[ ] One', '[x] One'),
    BASE.replace('[ ] Two', '[x] Two').replace('status:', '# why\nstatus:'),
  );
  assert.deepEqual([ticked.conflicted, /# why[\s\S]*\[x\] One\n- \[x\] Two/.test(ticked.content)], [false, true]);
  const { status, conflicts } = parse(
    mergeText(BASE, setFields(BASE, { status: 'blocked', reason: 'No key' }), setFields(BASE, { status: 'done' }))
      .content,
  );
  assert.deepEqual([status, conflicts], ['done', ['status: kept done, and the other side had blocked (No key)']]);
});

test('two blocks added at one place both stay whole', () => {
  const block = (name) => `\`\`\`\nrun ${name}\nexit 1\n\`\`\``;
  const [a, b] = ['a', 'b'].map((name) => BASE.replace('Some text.', `Some text.\n${block(name)}`));
  assert.ok(mergeText(BASE, a, b).content.includes(`${block('a')}\n${block('b')}`));
});
