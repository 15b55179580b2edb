import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { repo, until } from '../support/repo.ts';
import { launchChromium, shop } from './shop.ts';

const browser = await launchChromium();
after(() => browser.close());

async function open(r, options = {}) {
  const url = pathToFileURL(r.json('board').path).href;
  const page = await browser.newPage(options);
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('request', (request) => request.url() === url || trouble.push(request.url()));
  await page.goto(url);
  const ids = (selector) => page.locator(selector).evaluateAll((all) => all.map((each) => each.dataset.issue));
  return { page, trouble, ids };
}

test('the board shows columns, holders, reasons and plans, and filters by keyboard', async () => {
  const { page, trouble, ids } = await open(shop());
  assert.deepEqual(await ids('[data-status=in-progress] .card'), ['AUTH-2', 'PAY-2']);
  assert.match(await page.innerText('.card[data-issue=PAY-2]'), /worker-left/);
  assert.match(await page.innerText('.card[data-issue=PAY-3]'), /waits for PAY-2/);
  assert.match(await page.innerText('.plan'), /1\/3[\s\S]*Next:/);
  await page.keyboard.press('/');
  await page.keyboard.type('declined');
  assert.deepEqual(await ids('.card'), ['PAY-3']);
  await page.fill('[type=search]', '');
  await page.selectOption('[aria-label=Filter]', 'ready');
  const [first, second] = await ids('.card');
  await page.focus(`.card[data-issue=${first}]`);
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  assert.equal(await page.innerText('dialog .id'), second);
  await page.keyboard.press('Escape');
  assert.deepEqual([await page.isVisible('dialog'), trouble], [false, []]);
});

test('the top shows what needs the person and what is to review, as status does, until it is dealt with', async () => {
  const r = shop();
  const { page, ids, trouble } = await open(r);
  const { needs_you, to_review } = r.json('status');
  const commands = [...needs_you.items, ...to_review.items].map(({ command }) => command);
  assert.deepEqual(await page.locator('.attention code').allInnerTexts(), commands);
  assert.match(await page.innerText('[aria-label="Needs you"]'), /PAY-6[\s\S]*Which account pays the refunds\?/);
  assert.deepEqual(await ids('[aria-label="To review"] .link'), ['AUTH-4', 'AUTH-1']);
  assert.equal(await page.innerText('.attention .serious p'), 'forced: the mail server is down');
  const top = async (selector) => (await page.locator(selector).boundingBox()).y;
  assert.ok((await top('.attention')) < (await top('.plan')));
  await page.click('.attention [data-issue=PAY-6]');
  assert.deepEqual([await page.innerText('#detail-title'), trouble], ['Refund an order', []]);

  r.sh('arm reopen PAY-6 --reason "The main one" && git add -A && git commit -qm work && git branch -f main');
  assert.equal(await (await open(r)).page.locator('.attention section').count(), 0);
});

test('labels, assignees and deferred work are shown, and filter the board', async () => {
  const r = repo();
  r.issue('A', { labels: '[UI, api]', assignee: '["@ana", "@bo"]' });
  r.issue('B', { labels: '[ui]', defer: '2099-01-01' });
  r.issue('C', { labels: '{ team: core }', assignee: 'bo' });
  const { page, ids, trouble } = await open(r);
  assert.match(await page.innerText('.card[data-issue=A]'), /UI\s+api\s+@ana\s+@bo/);
  assert.match(await page.innerText('.card[data-issue=B]'), /deferred until 2099-01-01/);
  await page.selectOption('[aria-label=Label]', 'ui');
  assert.deepEqual(await ids('.card'), ['A', 'B']);
  await page.selectOption('[aria-label=Assignee]', 'bo');
  assert.deepEqual(await ids('.card'), ['A']);
  await page.selectOption('[aria-label=Assignee]', '');
  await page.selectOption('[aria-label=Filter]', 'deferred');
  assert.deepEqual([await ids('.card'), trouble], [['B'], []]);
});

test('the graph marks the critical path, a node opens its rendered markdown, and dark is dark', async () => {
  const { page, ids } = await open(shop(), { colorScheme: 'dark' });
  await page.click('nav >> text=Graph');
  assert.deepEqual(await ids('.node.critical'), ['PAY-2', 'PAY-3', 'PAY-5', 'PAY-6']);
  await page.click('.node[data-issue=PAY-2]');
  assert.deepEqual(
    [await page.innerText('.markdown strong'), await page.locator('.markdown input:checked').count()],
    ['once', 1],
  );
  assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), 'rgb(16, 18, 22)');
});

test("users' text stays text, and nothing is fetched", async () => {
  const r = repo();
  const title = '</script><script>window.ran = 1</script>';
  r.issue('A', { status: 'blocked', reason: `'<img src=x>${title}'` });
  r.issue(
    'B',
    { title: `'${title}'`, blocked_by: '[A]' },
    '<img src=x onerror="window.ran = 1">\n\n[link](javascript:alert(1)) ![pic](http://127.0.0.1:9/a.png)',
  );
  const { page, trouble } = await open(r);
  assert.equal(await page.innerText('[data-issue=B] .title'), title);
  await page.click('nav >> text=Graph');
  await page.click('.node[data-issue=B]');
  assert.match(await page.innerText('.markdown'), /<img src=x/);
  assert.deepEqual(
    [await page.locator('img, a').count(), await page.evaluate(() => window.ran), trouble],
    [0, undefined, []],
  );
});

test('5,000 issues draw only what is on screen, and all can be searched', async () => {
  const r = repo();
  for (let n = 0; n < 5000; n++) r.issue(`T${n}`, n ? { blocked_by: `[T${n >> 1}]` } : {});
  const { page, ids } = await open(r);
  assert.equal((await ids('.card')).length, 40);
  await page.click('nav >> text=Graph');
  assert.equal((await ids('.node')).length, 200);
  await page.click('nav >> text=Board');
  await page.fill('[type=search]', 'T4999');
  assert.deepEqual(await ids('.card'), ['T4999']);
});

test('--watch rewrites the file when the store changes', async () => {
  const r = repo();
  const watching = r.start('board', '--watch', '--out', 'b.html');
  await until(() => r.exists('b.html'));
  r.issue('LATE');
  await until(() => r.read('b.html').includes('Build LATE'));
  watching.child.kill('SIGINT');
  assert.equal((await watching).code, 0);
});
