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
