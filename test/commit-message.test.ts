import assert from 'node:assert/strict';
import { test } from 'node:test';
import { storeMessage, workMessage } from '../lib/issues/model/commit-message.ts';

const message = (title, { id = 'A', template = '', type = 'task', outcome = 'It works.' } = {}) =>
  workMessage(template, { id, title, type }, outcome);
const header = (title, options?) => message(title, options).split('\n')[0];

test('a title becomes a conventional subject, and names keep their capitals', () => {
  const subjects = {
    'Add the Login page.': 'add the Login page',
    'API keys expire': '`API` keys expire',
    'GitHub login': '`GitHub` login',
    'iOS build...': 'iOS build',
    'Добавить вход': 'добавить вход',
    ログインを追加: 'ログインを追加',
    µs: '`µs`',
    'Fix parse(): Empty input': 'fix parse() - Empty input',
    'Save $& {id}': 'save $& {id}',
    '...': 'untitled work',
  };
  for (const [title, subject] of Object.entries(subjects))
    assert.equal(message(title), `feat(A): ${subject}\n\nIt works.`);
});

test('no line is longer than 100, and the ID and the outcome stay whole', () => {
  const id = 'X'.repeat(80);
  for (const text of ['word '.repeat(70), '語'.repeat(300), `a${'😀'.repeat(150)}`]) {
    const [first, , ...body] = message(text, { id, outcome: text }).split('\n');
    assert.ok(first.startsWith(`feat(${id}): `));
    for (const line of [first, ...body, storeMessage(`update ${text}`)])
      assert.ok(line.length <= 100 && line.isWellFormed(), line);
    assert.equal(body.join('').replaceAll(' ', ''), text.replaceAll(' ', ''));
  }
});

test("a template's own text survives a long title", () => {
  assert.equal(header('Mend it', { template: '{type}: {title} [{id}]', type: 'bug' }), 'fix: Mend it [A]');
  assert.match(header('long '.repeat(40), { template: '{title} [{id}]' }), /^.{95}… \[A\]$/);
});
