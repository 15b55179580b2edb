import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkPlanText } from '../lib/plans/gate/check.ts';
import { goalOf } from '../lib/plans/gate/goal.ts';
import { namedFiles } from '../lib/plans/gate/paths/named-files.ts';
import { projectFiles } from '../lib/plans/gate/paths/project-files.ts';
import { FULL_PLAN } from './support/plans.ts';
import { repo } from './support/repo.ts';

const files = { 'src/cart.js': '', 'src/tax.js': '', 'src/ui/index.js': '', 'src/db/index.js': '', 'bin/shop': '' };
const r = repo({ files });
const ws = r.ws();

const GOAL = '## Context\nThe cart forgets its coupon.';
const FILES = '## Changes\n### 1. Keep it in `src/cart.js`\nStore the code.';
const CHECKS = '## Verification\nReload the page, and see the coupon.';

const plan = ({ goal = GOAL, files = FILES, checks = CHECKS }) =>
  `# Keep coupons\n\n${goal}\n\n${files}\n\n${checks}\n`;
const faults = (text, profile = 'light') =>
  checkPlanText(ws, 'plan', text, profile)
    .findings.filter(({ severity }) => severity === 'error')
    .map(({ message }) => message);

function judges(part, title, { passes, lacks }) {
  for (const text of passes) assert.deepEqual(faults(plan({ [part]: text })), [], text);
  for (const text of lacks)
    assert.deepEqual(checkPlanText(ws, 'plan', plan({ [part]: text }), 'light').missing, [title], text);
}

test('light takes a goal under any of its names, but not from a title, a step or a list of non-goals', () => {
  judges('goal', 'Goal', {
    passes: [
      GOAL,
      '## 1. Problem statement\nCoupons vanish.',
      '## 🎯 Background & motivation\nCoupons vanish.',
      '## 背景\nクーポンが消える。',
      'Goal: a coupon outlasts a reload.',
      'A coupon should outlast a reload of the page.',
    ],
    lacks: [
      '',
      '## Context\nTBD',
      '## Non-goals\nGift cards.',
      '**Status:** waiting for a review by the shop team',
      '## Step 1: Add the context provider\n**Why:** it holds the code.',
      '```\n## Goal\nKeep it.\n```',
    ],
  });
});

test('light takes files from a step, a table or a tree, but not from the background or an identifier', () => {
  judges('files', 'Files affected', {
    passes: [
      '## Steps\n1. Store the code in src/cart.js, line 12.',
      '## Work\n| File | What |\n|---|---|\n| `src/cart.js` | **Rewrite** the total |\n| `src/coupon.js` | the rule |',
      '## Files to modify\n```\nsrc/\n├── cart.js\n└── tax.js\n```',
      '## Files to modify\n- `cart.js`: store it\n- `index.js`\n- `src/coupon.js`: **new** module',
      '## Files changed\n- `src/coupon.js`',
      '## Files to create\n**Helpers**:\n- `src/coupon.js`',
      '## Steps\n1. Run the generator.\n2. Update `src/generated.js`.',
      '## Files\nNo files change: it is a setting of the shop.',
    ],
    lacks: [
      '## Changes\nCall `Cart.total` from Node.js, and send `res.json` for credit/debit cards.',
      '## Steps\n### 1. Copy file to backup\nKeep it for a week.',
      '## Files\nThe cart.',
      'It happens in `src/cart.js`.\n\n## Changes\nStore it.',
      '## Out of scope\n- `src/tax.js`',
      '## Changes\nStore it, as in `src/tax.js`.',
    ],
  });
});

test('light takes verification from a section or a step that checks, but not from "test" in a title', () => {
  judges('checks', 'Testing', {
    passes: [
      '## Acceptance criteria\n1. The coupon stays.',
      '## How to verify\nReload.',
      '### Step 2: Build and test\nReload.',
      '### Step 2: Finish\n- [ ] Run `npm test`',
      '### Step 2: Finish\n**Verify**: the coupon stays.',
    ],
    lacks: [
      '',
      '### Step 2: Rename the test account\nCall it demo.',
      '### 2. Test data\nAdd a coupon to the seed.',
      '## Update test fixtures\nAdd a coupon.',
      '### 2. Validation\nRefuse an empty code.',
      '### 2. Verify the signature of the webhook\nUse the secret.',
      '## Verification\n- [ ] ...',
    ],
  });
});

test('light still holds a list of files to the repository', () => {
  const list =
    '## Steps\nStart in `src/gone.js`.\n## Files to modify\n- `src/gone.js`\n- NEW `src/tax.js`\n- NEW `index.js`';
  assert.deepEqual(faults(plan({ files: list })), [
    'src/gone.js is marked MODIFY, but does not exist',
    'src/tax.js is marked NEW, but exists',
  ]);
});

test('full wants its own headings, and an action for each file', () => {
  assert.equal(faults(plan({}), 'full').length, 9);
  const changed = (from, to) => faults(FULL_PLAN.replace(from, to), 'full');
  assert.deepEqual(changed('README.md | MODIFY', 'cart.js | MODIFY'), []);
  assert.deepEqual(changed('README.md | MODIFY', 'src/cart.js | the total'), ['src/cart.js has no action']);
  for (const title of ['Acceptance criteria', 'Step 1: Rename the test account'])
    assert.deepEqual(changed('Testing strategy', title), ['the section "Testing" is missing']);
});

test('the files named in a text are real paths, each once', () => {
  const named = (text) => namedFiles(text, projectFiles(ws)).map(({ action, path }) => `${action} ${path}`);
  const expected = {
    '- [ ] T1 Add the rule in src/coupon.js, then call `Cart.total` in coupon.js.': ['NEW src/coupon.js'],
    '- Modify: `src/cart.js:10,20`\n- Test: `cart.js#L4`\n- Delete: `./src/tax.js`': [
      'MODIFY src/cart.js',
      'DELETE src/tax.js',
    ],
    '```\nshop/\n└── src/\n    ├── ui/\n    │   └── index.js  # the field\n    └── tax.js\n```': [
      'MODIFY src/ui/index.js',
      'MODIFY src/tax.js',
    ],
    'Edit `bin/shop`, `index.js` and [the page](app/(shop)/page.tsx), not `and/or` or `@scope/pkg`.': [
      'MODIFY bin/shop',
      'MODIFY **/index.js',
      'NEW app/(shop)/page.tsx',
    ],
    'Run: `node src/tax.js`\nSee src/cart.js, https://example.com/a.js, `../other/a.js` and `/etc/shop.conf`.': [],
    [`Edit ${r.path('src/tax.js')}.`]: ['MODIFY src/tax.js'],
  };
  for (const [text, paths] of Object.entries(expected)) assert.deepEqual(named(text), paths, text);
});

test("a plan's goal is its whole statement, by the best name that it has", () => {
  const expected = {
    '## Context\nIt is odd.\n\n**Goal:** a coupon\noutlasts a reload.\n**Owner:** Kim': 'a coupon\noutlasts a reload.',
    '## Problem\nCoupons vanish.\n\n### Cause\nNo store.': 'Coupons vanish.',
    '---\noverview: "Keep the coupon"\ntodos: []\n---\n## Context\nIt is odd.': 'Keep the coupon',
    '## Coupons\n\nThey should outlast a reload.\n\n### Work\nStore it.': 'They should outlast a reload.',
    '---\noverview: >-\n  Keep the coupon\ntodos: []\n---\n': 'Keep the coupon',
    '# Coupons\n\n## Phase 1: Store\n**Goal:** a table.': undefined,
  };
  for (const [text, goal] of Object.entries(expected)) assert.equal(goalOf(text), goal, text);
});

test('an approved plan keeps that goal on one line', () => {
  const text = plan({ goal: '## Problem\nThe cart forgets\nits coupon.' });
  r.agent().hook('PostToolUse', { tool_name: 'ExitPlanMode', tool_input: {}, tool_response: { plan: text } });
  assert.equal(r.json('plan', 'status').goal, 'The cart forgets its coupon.');
});
