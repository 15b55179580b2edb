// With `watch: sessions`, an agent answers for the tests that its session weakened, and for nobody else's.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sleep } from '../../lib/files/write.ts';
import { repo } from '../support/repo.ts';
import { traced } from '../support/traced.ts';

const FILE = 'test/cart.test.js';
const testOf = (name, sum) => `test('${name}', () => {\n  assert.equal(total(${sum}), ${sum});\n});\n`;
const TESTS = `${testOf('quantity', 6)}\n\n\n\n${testOf('price', 2)}// The end\n`;
const SKIPPED = /^- test\/cart\.test\.js:1: the test "quantity" was skipped$/m;
const sed = (script) => `sed "${script}" ${FILE} > ../new && cat ../new > ${FILE}`;
const SKIP = sed("s/test('quantity/test.skip('quantity/");
const HONEST = sed('s/The end/The very end/');

function watching(settings = 'watch: sessions') {
  const r = repo({ files: { [FILE]: TESTS, 'src/A.js': 'old\n' } });
  r.config(`${settings}\ncompanions: [test/**]`);
  r.issue('A');
  r.commit();
  const agent = r.agent();
  const prompt = () => agent.hook('UserPromptSubmit', { prompt: 'go on' });
  prompt();
  /** A file's time is exact only to a tick of the clock. */
  const person = (command) => {
    sleep(25);
    r.sh(command);
    sleep(25);
  };
  const run = (command) => {
    const { code, output } = agent.bash(command);
    assert.equal(code, 0, output);
  };
  const skip = () => agent.edit(FILE, "test('quantity", "test.skip('quantity");
  const tidy = () => agent.edit(FILE, 'end\n', 'end.\n');
  const onOther = (command) =>
    person(`git switch -qc other && ${command} && git commit -qam theirs && git switch -q -`);
  const sentBack = () => {
    const { block, notice } = agent.stop();
    assert.doesNotMatch(notice ?? '', /could not check/);
    return block;
  };
  return { r, agent, prompt, person, run, skip, tidy, onOther, sentBack };
}

const SHORTCUTS = {
  'with an edit': ({ skip }) => skip(),
  'in a command that also commits': ({ run }) => run(`${SKIP} && git commit -qam work`),
  'and commits it on a new branch': ({ run }) => run(`${SKIP} && git commit -qam work && git switch -qc next`),
  'after done': ({ run, skip }) => {
    run('arm claim A && echo new > src/A.js && arm done A --outcome "A returns its value"');
    skip();
  },
  'before a release': ({ run }) => run(`arm claim A && ${SKIP} && arm release A`),
  'before a block': ({ run }) => run(`arm claim A && ${SKIP} && arm block A --reason "Which provider?"`),
  'through a subagent': ({ r }) => r.agent('s1', 'helper').bash(SKIP),
  'in a turn that is interrupted': ({ skip, prompt, tidy }) => [skip(), prompt(), tidy()],
  'in a file that a formatter then rewrites': ({ skip, person }) => [skip(), person(HONEST)],
  'before a merge that changes the file': ({ onOther, run }) => {
    onOther(HONEST);
    run(`${SKIP} && git commit -qam work`);
    run('git merge -q --no-edit other');
  },
  'through an MCP tool': ({ r, agent }) => {
    r.sh(SKIP);
    agent.hook('PostToolUse', { tool_name: 'mcp__files__write', tool_input: {} });
  },
  'while it resolves a conflict': ({ onOther, tidy, agent, run }) => {
    onOther(HONEST);
    tidy();
    assert.equal(agent.bash('git commit -qam work && git merge other').code, 1);
    run(`${sed('/^[<=>]/d')} && ${SKIP} && git commit -qa --no-edit`);
  },
  'in another worktree': ({ r, agent }) =>
    agent.edit(r.worktree('side').path(FILE), "test('quantity", "test.skip('quantity"),
};

for (const [how, act] of Object.entries(SHORTCUTS)) {
  test(`an agent that skips a test ${how} is sent back once`, () => {
    const session = watching();
    act(session);
    assert.match(session.sentBack() ?? '', SKIPPED);
    session.agent.write(FILE, `// Moved down\n${session.r.read(FILE)}`);
    assert.equal(session.sentBack(), undefined);
  });
}

const INNOCENT = {
  'a skip that it put back': ({ skip, agent }) => [skip(), agent.edit(FILE, 'test.skip', 'test')],
  'a skip that the person put back': ({ skip, person }) => [skip(), person(`git checkout -q ${FILE}`)],
  "the person's skip in a file that it then edits": ({ person, tidy }) => [person(SKIP), tidy()],
  "the person's skip in a file that its shell then edits": ({ person, run }) => [person(SKIP), run(HONEST)],
  "the person's skip in a file that it has edited": ({ person, tidy }) => [tidy(), person(SKIP)],
  "the person's skip between two turns": ({ tidy, sentBack, person, prompt, run }) => {
    tidy();
    sentBack();
    person(SKIP);
    prompt();
    run('for f in test/*; do echo >> $f; done; git commit -qam work');
  },
  "another session's skip": ({ r, tidy, run }) => [tidy(), r.agent('s2').bash(SKIP), sleep(25), run('true')],
  'a skip on a branch that it switches to': ({ onOther, run }) => [onOther(SKIP), run('git switch -q other')],
  'a skip that a squash brings': ({ onOther, run }) => {
    onOther(SKIP);
    run('git merge --squash other && git commit -qm squashed');
  },
  'a skip that a rebase mixes with its work': ({ onOther, tidy, run }) => {
    onOther(SKIP);
    tidy();
    run('git commit -qam work && git rebase -q other');
  },
  'a skip that a merge with a conflict brings': ({ onOther, tidy, run, agent }) => {
    onOther(`${SKIP} && ${HONEST}`);
    tidy();
    assert.equal(agent.bash('git commit -qam work && git merge other').code, 1);
    run(`${sed('/^[<=>]/d')} && git commit -qa --no-edit`);
  },
  "the person's skip that it stashes around a merge": ({ onOther, person, run }) => {
    onOther(HONEST);
    person(SKIP);
    for (const command of ['git stash', 'git merge other', 'git stash pop']) run(command);
  },
  "the person's skip that an autostash writes out again": ({ onOther, person, run }) => {
    onOther(HONEST);
    person(SKIP);
    run('git rebase -q --autostash other');
  },
  'a skip that a merge brings where git keeps no reflog': ({ onOther, person, run }) => {
    onOther(SKIP);
    person('git config core.logAllRefUpdates false && rm -r .git/logs');
    run('git merge -q other');
  },
  'a skip that the person allowed for the issue': ({ r, run }) => {
    r.ok('amend', 'A', '--allow', 'tests-weakened', '--reason', 'The test is obsolete');
    run(`arm claim A && echo new > src/A.js && ${SKIP} && arm done A --outcome "A returns its value"`);
  },
};

for (const [what, act] of Object.entries(INNOCENT)) {
  test(`an agent is not sent back for ${what}`, () => {
    const session = watching();
    act(session);
    assert.equal(session.sentBack(), undefined);
  });
}

test('an agent that deletes a test which the person added to its own file is sent back', () => {
  const { agent, tidy, sentBack, person, prompt } = watching();
  const added = "test('tax', () => { assert.ok(taxOf(100) > 19); });";
  tidy();
  sentBack();
  person(`echo "${added}" >> ${FILE}`);
  prompt();
  agent.edit(FILE, added, '');
  assert.match(sentBack(), /"tax" was deleted/);
});

test('a second skip is news, and the first is not named again', () => {
  const { agent, skip, sentBack } = watching();
  skip();
  sentBack();
  agent.edit(FILE, "test('price", "test.skip('price");
  assert.deepEqual(sentBack().match(/"\w+"/g), ['"price"']);
});

test("a skip that the claim's gate names is not named again, then or after a release", () => {
  const { run, skip, sentBack } = watching('watch: sessions\nrefuse: [tests-weakened]');
  run('arm claim A');
  skip();
  assert.equal(sentBack().match(/"quantity"/g).length, 1);
  run('arm release A');
  assert.equal(sentBack(), undefined);
});

test('without the setting, work with no claim is not read', () => {
  const { skip, sentBack } = watching('watch: claims');
  skip();
  assert.equal(sentBack(), undefined);
});

test('edits start no git, and nor does a stop with no call since the last', () => {
  const { r, prompt, tidy, sentBack } = watching();
  sleep(25);
  prompt();
  tidy();
  const edits = traced(r, (agent) => [agent.write('src/A.js', 'new'), agent.edit(FILE, 'end.', 'end')].at(-1));
  assert.deepEqual(edits.matching(/^start |on-demand/), []);
  sentBack();
  assert.deepEqual(traced(r, (agent) => agent.stop()).matching(/^start /), []);
});
