// The same properties as in `npm test`, which tries only the first of their cases.
process.env.ALL_CASES = '1';
await import('../properties.test.ts');
