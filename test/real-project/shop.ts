// A small shop with the usual tools, and the six tasks that are done in it.

export const SHOP = {
  '.gitignore': 'node_modules\n',
  '.husky/pre-commit': 'npm run -s lint\n',
  '.husky/commit-msg': 'npx --no -- commitlint --edit "$1" && head -n 1 "$1" >> "$HOME/accepted-subjects"\n',
  'commitlint.config.js': 'export default { extends: ["@commitlint/config-conventional"] };\n',
  'eslint.config.js': 'import js from "@eslint/js";\n\nexport default [js.configs.recommended];\n',
  ...moduleWithTest('total', '(a, b) => a + b', 'total(1, 2)', '3'),
};

function moduleWithTest(name, value, call, expected, imports = '') {
  return {
    [`src/${name}.js`]: `${imports}export const ${name} = ${value};\n`,
    [`test/${name}.test.js`]: `import { expect, test } from "vitest";
import { ${name} } from "../src/${name}.js";

test("${name}", () => {
  expect(${call}).toBe(${expected});
});
`,
  };
}

/** `scope` names no test and no lock file, which the fitted `companions` allow. */
export const TASKS = {
  SLOW: {
    title: 'Add VAT to a price',
    scope: ['src/vat.js'],
    // It fails if the worktree lacks a package that the manifest names.
    criterion: 'test -f src/vat.js && npm ls',
    files: moduleWithTest('vat', '(net) => net * 1.2', 'vat(10)', '12'),
  },
  COUNT: {
    title: 'Count the items in a basket.',
    scope: ['src/count.js'],
    files: moduleWithTest('count', '(items) => items.length', 'count([1, 2])', '2'),
  },
  MONEY: {
    title: 'Add the money package as a local dependency',
    after: 'COUNT',
    scope: ['package.json', 'packages/money/**'],
    files: {
      'packages/money/package.json': '{\n  "name": "money",\n  "version": "1.0.0",\n  "type": "module"\n}\n',
      'packages/money/index.js': 'export const euros = (cents) => "€" + (cents / 100).toFixed(2);\n',
    },
    command: 'npm install ./packages/money',
    criterion: 'npm ls money',
  },
  LABEL: {
    title: 'Label a price in euros',
    after: 'MONEY',
    scope: ['src/label.js'],
    files: moduleWithTest(
      'label',
      '(cents) => euros(cents)',
      'label(150)',
      '"€1.50"',
      'import { euros } from "money";\n\n',
    ),
  },
  HALF: {
    title: `HALVE a price in the sale, ${'whatever the product and whoever the customer, '.repeat(2)}at once`,
    after: 'LABEL',
    scope: ['src/half.js'],
    files: moduleWithTest('half', '(price) => price / 2', 'half(8)', '4'),
  },
  GUIDE: {
    title: 'Describe the prices',
    after: 'HALF',
    scope: ['docs/prices.md'],
    files: { 'docs/prices.md': '# Prices\n\nPrices are in cents.\n' },
    criterion: 'grep -q cents docs/prices.md',
  },
};
