export const FULL_PLAN = `# Plan: Cache the prices

**TL;DR:** Keep prices in memory for a minute.

## 1. Existing Code Check
Searched src/ for caches; there is none.

## ⚖️ Over-engineering check
A Map is enough.

## Best Practices
Expire by time.

## Architecture
One module in front of the API.

## Documentation Updates
The README gets a line.

## Testing strategy
A unit test with a fake clock.

## Debugging & Observability
Misses are logged.

## Files Affected
| File | Action |
|---|---|
| \`src/cache.js\` | NEW |
| README.md | MODIFY |

## Modularity
- [x] Each file has one job

## Phase 1: Write the cache
In src/cache.js.
- [ ] Expire entries

## Phase 2: Mention it
In README.md.
`;

/** A plan of one step, as plan mode submits it. It passes the `light` gate. */
export const shortPlan = (title, goal, file) =>
  `# Plan: ${title}\n\n## Goal\n${goal}\n\n## Files affected\n- NEW \`${file}\`\n\n## Testing\nRun the tests.\n`;

export const FEES = shortPlan('Round late fees', 'Late fees are rounded to whole cents.', 'src/a.js');
export const FEES_REVISED = shortPlan('Round late fees', 'Every fee is rounded down.', 'src/b.js');
export const RECEIPTS = shortPlan('Send receipts', 'Each order gets an email.', 'src/mail.js');

export const planStatuses = (r) =>
  Object.fromEntries(r.json('plan', 'list').plans.map(({ title, status }) => [title, status]));
