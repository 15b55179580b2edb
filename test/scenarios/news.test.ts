// The line that the person gets when a turn ends.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sleep } from '../../lib/files/write.ts';
import { repo } from '../support/repo.ts';

const TEST = "test('quantity', () => { assert.equal(total(2, 3), 6); });\n";
const SKIPPED = 'test/cart.test.js:1: the test "quantity" was skipped.';
const DONE = 'Armature: CART is done, verified by `sh check.sh`.';
const FINISH = 'arm done CART --outcome "The total counts the quantity"';

function shop(settings = '') {
  const files = { 'check.sh': 'grep -q qty src/cart.js\n', 'src/cart.js': 'price\n', 'test/cart.test.js': TEST };
  const r = repo({ files });
  r.config(settings);
  r.issue('CART', { scope: '[src, test]', acceptance: '[{run: sh check.sh}]' });
  r.issue('PAY', { scope: '[src/cart.js]' });
  r.commit();
  const agent = r.agent();
  /** Ends the turn, however often it is sent back first, and begins the next. */
  const endTurn = () => {
    let reply = agent.stop();
    for (; reply.block; reply = agent.stop()) assert.equal(reply.notice, undefined);
    agent.hook('UserPromptSubmit', { prompt: 'go on' });
    return reply.notice;
  };
  return { r, agent, endTurn };
}

function run(agent, command) {
  const { code, output } = agent.bash(command);
  assert.equal(code, 0, output);
  return output;
}

const finish = (agent) => run(agent, `arm claim CART && echo qty > src/cart.js && ${FINISH}`);
const skip = (agent) => agent.write('test/cart.test.js', TEST.replace('test(', 'test.skip('));

test('a finish is told once, to its own session, and ordinary work is not told', () => {
  const { r, agent, endTurn } = shop();
  agent.write('README.md', 'A shop');
  assert.equal(endTurn(), undefined);
  finish(agent);
  assert.equal(r.agent('s2').stop().raw, '');
  assert.equal(endTurn(), DONE);
  run(agent, 'git add -A && git commit -qm work');
  assert.deepEqual([endTurn(), endTurn()], [undefined, undefined]);
});

test("a finish by an edit, or by a subagent, is told at the session's own stop", () => {
  const { r, agent, endTurn } = shop();
  const helper = r.agent('s1', 'helper');
  run(helper, 'arm claim CART && echo qty > src/cart.js && arm verify CART');
  helper.edit(r.file('CART'), 'status: in-progress', 'status: done\noutcome: The total counts the quantity');
  run(agent, 'arm block PAY --reason "Which\nprovider?"');
  assert.equal(helper.stop().raw, '');
  assert.equal(endTurn(), `${DONE} PAY is blocked: "Which provider?"`);
});

test("a subagent's unfinished work is told at its parent's stop", () => {
  const { r, endTurn } = shop();
  const helper = r.agent('s1', 'helper');
  run(helper, 'arm claim CART && echo no > src/cart.js');
  assert.equal(helper.stop({ last_assistant_message: 'Which way?' }).raw, '');
  assert.deepEqual([endTurn(), endTurn()], ['Armature: CART is not done: `sh check.sh` has not passed.', undefined]);
});

test('a serious caveat is spelled out, and any other kind is counted', () => {
  const { r, agent, endTurn } = shop();
  run(agent, 'arm claim CART');
  skip(agent);
  agent.write(
    'src/cart.js',
    Array.from({ length: 25 }, (_, n) => `// eslint-disable-next-line\nqty(${n});\n`).join(''),
  );
  const lines = run(agent, FINISH).match(/^caveat .*/gm);
  assert.equal(lines.length, 2);
  assert.match(lines[1], /^caveat checks-silenced: 25 in all: src\/cart.js:1: .*:3: .*:5: [^;]*; and 22 more$/);
  assert.equal(r.show('CART').caveats.length, 22);
  const line = endTurn();
  assert.ok(line.startsWith(`${DONE} ${SKIPPED} 25 lint rules silenced (src/cart.js:1: `), line);
});

for (const settings of ['', 'watch: sessions']) {
  for (const [command, sentence] of [
    ['arm release CART', 'CART was released unfinished.'],
    ['arm block CART --reason "Why six?"', 'CART is blocked: "Why six?"'],
  ]) {
    test(`${command} does not hide a skipped test, with ${settings || 'no setting'}`, () => {
      const { agent, endTurn } = shop(settings);
      run(agent, 'arm claim CART');
      skip(agent);
      run(agent, command);
      assert.equal(endTurn(), `Armature: ${sentence} ${SKIPPED}`);
      run(agent, 'echo more > README.md');
      assert.equal(endTurn(), undefined);
    });
  }
}

test('what was taken back before the turn ended is no news', () => {
  const { agent, endTurn } = shop();
  run(agent, 'arm claim CART');
  skip(agent);
  run(agent, 'arm release CART && git checkout test');
  assert.equal(endTurn(), 'Armature: CART was released unfinished.');
  run(agent, 'arm block PAY --reason "Which provider?" && arm reopen PAY');
  assert.equal(endTurn(), undefined);
});

for (const [command, file] of [
  ['echo broken > src/cart.js', 'src/cart.js'],
  ['git checkout src', 'src/cart.js'],
  ['git switch -qc more && echo broken > src/cart.js', 'src/cart.js'],
  ['rm src/cart.js', 'src/cart.js'],
  ['echo new > src/tax.js && git add -A && git commit -qm tax', 'src/tax.js'],
]) {
  test(`after the finish, ${command} is told once`, () => {
    const { agent, endTurn } = shop();
    finish(agent);
    run(agent, command);
    assert.equal(endTurn(), `${DONE} ${file} changed after CART was verified.`);
    agent.write(file, 'again');
    assert.equal(endTurn(), undefined);
  });
}

test("after the finish, the same bytes, the person's edit and the next issue's work are no change to it", () => {
  const { r, agent, endTurn } = shop();
  finish(agent);
  agent.write('src/cart.js', 'qty\n');
  assert.equal(endTurn(), DONE);
  sleep(25);
  r.write('src/mine.js', 'by the person');
  sleep(25);
  run(agent, 'arm claim PAY && echo qty pay > src/cart.js && arm done PAY --outcome "The cart can be paid for"');
  assert.equal(endTurn(), 'Armature: PAY is done. unchecked: no command was run.');
});

test('source that changes while a plan awaits approval is told, and none from before or after', () => {
  const { r, agent, endTurn } = shop('plan_stop: off');
  const slowly = (command) => {
    run(agent, command);
    sleep(25);
  };
  slowly('echo 1 > src/before.js');
  slowly('arm plan init --goal "The total counts the quantity" --phase Change');
  assert.equal(endTurn(), undefined);
  slowly('echo qty > src/cart.js');
  assert.equal(endTurn(), 'Armature: src/cart.js changed while the plan in .plan/overview.md awaited your approval.');
  slowly('echo 1 > src/during.js');
  r.ok('plan', 'approve');
  sleep(25);
  slowly('echo 1 > src/after.js');
  assert.match(endTurn(), /^Armature: src\/during.js changed while/);
});

test('with no claim, a weakened test that stays is told once, and again only if it comes back', () => {
  const { r, agent, endTurn } = shop('watch: sessions');
  skip(agent);
  assert.ok(agent.stop().block);
  run(agent, 'git checkout test');
  assert.equal(endTurn(), undefined);
  skip(agent);
  assert.equal(r.agent('s2').stop().raw, '');
  assert.equal(endTurn(), `Armature: ${SKIPPED}`);
  agent.write('test/cart.test.js', `// The cart\n${r.read('test/cart.test.js')}`);
  assert.equal(endTurn(), undefined);
  agent.write('test/cart.test.js', TEST);
  assert.equal(endTurn(), undefined);
  skip(agent);
  assert.equal(endTurn(), `Armature: ${SKIPPED}`);
});

test('a server that is left running keeps no news from the person', () => {
  const { agent } = shop('watch: sessions');
  skip(agent);
  const reply = agent.stop({ background_tasks: [{ type: 'shell', status: 'running' }] });
  assert.deepEqual([reply.block, reply.notice], [undefined, `Armature: ${SKIPPED}`]);
});
