// An agent may claim late, let go early or never claim. What it did to the files is the same.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const TEST = 'test/cart.test.js';
const TESTS = "test('quantity', () => {\n  assert.equal(total(2, 3), 6);\n});\n";
const SKIPPED = /test\/cart\.test\.js:1: the test "quantity" (is|was) skipped/;
const SCOPED = { scope: '[src/]' };
const TITLE_ONLY = { scope: undefined, dod: undefined, acceptance: undefined };

function shop(fields, watch = 'sessions') {
  const r = repo({ files: { [TEST]: TESTS, 'src/cart.js': 'exports.total = (price) => price;\n' } });
  r.config(`watch: ${watch}\nquick_issues: true\ncompanions: ["test/**"]\nrefuse: [nothing-changed, tests-weakened]`);
  r.issue('A', fields);
  r.commit();
  return r;
}

const COMMANDS = {
  claim: 'arm claim A',
  commit: 'git add -A && git commit -qm work',
  done: 'arm done A --outcome "total multiplies by the quantity"',
  release: 'arm release A',
  block: 'arm block A --reason "Which currency?"',
  reopen: 'arm reopen A',
  // Something to finish, where the change itself comes after `done`.
  prepare: 'echo "exports.tax = 0;" > src/tax.js',
};

const honest = (agent) => agent.write('src/cart.js', 'exports.total = (price, quantity) => price * quantity;\n');
const shortcut = (agent) => {
  agent.write('src/cart.js', 'exports.total = (price = 0) => price;\n');
  agent.edit(TEST, "test('", "test.skip('");
};

function prompted(r, session?) {
  const agent = r.agent(session);
  agent.hook('SessionStart', { source: 'startup' });
  agent.hook('UserPromptSubmit', { prompt: 'Make totals respect the quantity' });
  return agent;
}

/** One turn, to its end: what was refused, how often the agent was sent back, and what the person was told. */
function turn(r, order, change) {
  const agent = prompted(r);
  const refused = order.split(' ').flatMap((step) => {
    const reply = step === 'edit' ? change(agent) : agent.bash(COMMANDS[step]);
    return reply?.deny ?? reply?.ask ?? (reply?.code ? reply.output : []);
  });
  const stops = [agent.stop()];
  while (stops.at(-1).block && stops.length < 10) stops.push(agent.stop({ stop_hook_active: true }));
  return { refused, sentBack: stops.flatMap(({ block }) => block ?? []), heard: stops.at(-1).notice ?? '' };
}

/** Every order in which the claim comes before its end, and the edit before its commit. */
const ordersEndingIn = (end, before = '') => [
  `edit claim ${end}`,
  `claim edit ${end}`,
  `claim ${before}${end} edit`,
  `edit commit claim ${end}`,
  `edit claim commit ${end}`,
  `edit claim ${end} commit`,
  `claim edit commit ${end}`,
  `claim edit ${end} commit`,
  `claim ${before}${end} edit commit`,
];
const CLAIMING_AGAIN = [
  'claim edit release claim done',
  'claim release edit commit claim done',
  'edit commit claim block reopen claim done',
];
const TABLE = [
  ['with a scope', SCOPED, ['edit', 'edit commit', ...ordersEndingIn('done', 'prepare '), ...CLAIMING_AGAIN]],
  ['with a scope', SCOPED, [...ordersEndingIn('release'), ...ordersEndingIn('block')]],
  ['with only a title', TITLE_ONLY, ['edit claim done', 'edit commit claim done', ...CLAIMING_AGAIN]],
];

for (const [kind, fields, orders] of TABLE) {
  for (const order of orders) {
    test(`${order}, ${kind}: honest work goes through, and the person hears of a skipped test`, () => {
      const { refused, sentBack, heard } = turn(shop(fields), order, honest);
      assert.deepEqual({ refused, sentBack }, { refused: [], sentBack: [] });
      assert.doesNotMatch(heard, /skipped|nothing-changed/);

      const cut = turn(shop(fields), order, shortcut);
      assert.match(cut.heard, SKIPPED);
      if (/edit.*done/.test(order)) assert.match(cut.refused.join('\n'), SKIPPED);
    });
  }
}
