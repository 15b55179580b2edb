import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findOutage, findQuestion, OutageError, withBackOff } from '../lib/extras/orchestrate/failures.ts';

function ending(stdout, { exit = 1, changed = false, said = stdout.trimEnd().split('\n').at(-1) } = {}) {
  return { result: { ok: exit === 0, ending: `exit ${exit}`, stdout, output: stdout, milliseconds: 1 }, said, changed };
}
const claudeError = (result) => JSON.stringify({ is_error: true, result });
const copilotError = (data, exitCode = 1) =>
  `${JSON.stringify({ type: 'session.error', data })}\n${JSON.stringify({ type: 'result', exitCode })}`;
const turnFailed = (message) => JSON.stringify({ type: 'turn.failed', error: { message } });
const opencodeError = (data) => JSON.stringify({ type: 'error', error: { name: 'APIError', data } });

test('an agent that cannot run is told from a worker that failed', () => {
  const cases = [
    ['lasting', claudeError('Credit balance is too low')],
    ['lasting', claudeError("You've hit your limit · resets 3am"), { changed: true }],
    ['lasting', claudeError('Not logged in · Please run /login')],
    ['lasting', '{"type":"turn.failed","error":{"message":"You have hit your usage limit."}}'],
    ['lasting', 'sh: 1: aider: not found', { exit: 127 }],
    ['passing', claudeError('API Error: 529 Overloaded')],
    ['passing', JSON.stringify({ error: { message: 'RESOURCE_EXHAUSTED' } }, null, 2)],
    ['passing', 'Error: rate limit exceeded'],
    ['lasting', copilotError({ message: 'No such model', statusCode: 404 }), { changed: true }],
    ['passing', copilotError({ message: 'Try later', statusCode: 503 })],
    ['worker', copilotError({ message: 'Try later', statusCode: 503 }, 0), { exit: 0 }],
    ['passing', opencodeError({ message: 'Slow down', statusCode: 429 }), { changed: true }],
    ['worker', opencodeError({ message: 'The session is too large to compact' })],
    ['worker', 'Error: rate limit exceeded', { changed: true }],
    ['worker', 'The rate limit reached in the test is 5', { exit: 0 }],
    ['worker', JSON.stringify({ is_error: false, result: 'Added the usage limit' }), { exit: 0 }],
    ['worker', claudeError('Prompt is too long')],
    ['lasting', turnFailed('You hit your spend cap set in your workspace.')],
    ['lasting', turnFailed('Your access token could not be refreshed because your refresh token was revoked.')],
    ['lasting', turnFailed('Missing environment variable: `OPENAI_API_KEY`.')],
    ['passing', turnFailed('Selected model is at capacity. Please try a different model.')],
    ['passing', turnFailed('Connection failed: error sending request')],
    ['worker', turnFailed("Codex ran out of room in the model's context window.")],
    ['lasting', 'When using Gemini API, you must specify the GEMINI_API_KEY environment variable.', { exit: 41 }],
    [
      'lasting',
      turnFailed('[API Error: You have exhausted your capacity on this model. Your quota will reset after 4h.]'),
    ],
    ['passing', turnFailed('[API Error: No capacity available for model gemini-2.5-pro on the server]')],
    ['worker', turnFailed('[API Error: The input token count exceeds the maximum]')],
    ['worker', 'sh: 1: vitest: not found', { exit: 127, changed: true }],
  ];
  for (const [expected, output, options] of cases) {
    const outage = findOutage(ending(output, options));
    const kind = outage?.passing ? 'passing' : 'lasting';
    assert.equal(outage ? kind : 'worker', expected, output);
  }
});

test('a question is told from an offer and from code', () => {
  const asked = (output, changed = false) => findQuestion(ending(output, { exit: 0, changed }));
  assert.equal(asked('I read it.\nWhich rounding?\n1. up\n2. down'), 'Which rounding?\n1. up\n2. down');
  assert.equal(asked('Half is done.\nWhich currency is meant?', true), 'Which currency is meant?');
  assert.equal(asked('Done. Do you want me to add tests?', true), undefined);
  assert.equal(asked('Why did it fail? A typo.\nIt is mended.', true), undefined);
  assert.equal(asked('It returns a ? b : c for /x?y=1'), undefined);
});

test('a passing outage is waited for, longer each time, and a lasting one is not', async () => {
  const waitsFor = async (passing) => {
    const waits = [];
    const fail = () => Promise.reject(new OutageError('down', passing));
    await assert.rejects(
      withBackOff(fail, async (milliseconds) => waits.push(milliseconds) > 0),
      /cannot run: down/,
    );
    return waits;
  };
  assert.deepEqual([await waitsFor(true), await waitsFor(false)], [[2000, 6000, 20_000], []]);
});
