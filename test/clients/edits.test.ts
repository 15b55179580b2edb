import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { applyClaudeEdit } from '../../lib/clients/claude-edit.ts';
import { repo } from '../support/repo.ts';
import { edit, runClaude } from './claude.ts';

const text = (most) =>
  fc
    .array(fc.constantFrom('a', 'b', 'word', ' ', '\n', '\n', '"', "'", '“', '”', '‘', '’', '$&', '(', 'é', '\t'), {
      maxLength: most,
    })
    .map((parts) => parts.join(''));

const CASE = fc
  .record({
    body: text(14),
    at: fc.nat(),
    length: fc.integer({ min: 1, max: 8 }),
    to: text(4),
    crlf: fc.boolean(),
    straight: fc.boolean(),
    all: fc.boolean(),
  })
  .map(({ body, at, length, straight, crlf, ...rest }) => {
    const lf = `# T\n${body}`;
    const picked = lf.slice(at % lf.length).slice(0, length);
    return {
      ...rest,
      before: crlf ? lf.replaceAll('\n', '\r\n') : lf,
      from: straight ? picked.replace(/[“”]/g, '"').replace(/[‘’]/g, "'") : picked,
    };
  })
  .filter(({ from, to }) => from !== to);

test('the text that the guard works out is the text that the real client writes', async () => {
  const r = repo({ init: false });
  const cases = fc.sample(CASE, { seed: 3, numRuns: 300 });
  const calls = cases.map(({ before, from, to, all }, n) => {
    r.write(`${n}.md`, before);
    const call = edit(r.path(`${n}.md`), from, to);
    return { ...call, input: { ...call.input, replace_all: all } };
  });
  await runClaude(
    r,
    Array.from({ length: 6 }, (_, n) => calls.slice(n * 50, n * 50 + 50)),
  );
  const results = cases.map((each, n) => ({
    ...each,
    real: r.read(`${n}.md`),
    ours: applyClaudeEdit(each.before, each.from, each.to, each.all) ?? each.before,
  }));
  assert.deepEqual(
    results.filter(({ real, ours }) => real !== ours).map((each) => JSON.stringify(each)),
    [],
  );
  assert.ok(results.filter(({ real, before }) => real !== before).length > 200);
});
