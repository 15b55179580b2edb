// Whether a plan says which files it changes and how it is verified, whatever its headings are.

import { proseLines } from '../../files/markdown.ts';
import { isNameFor, isStepTitle, STEP_NUMBER } from '../model/vocabulary.ts';
import { hasSubstance, type Part } from './find-parts.ts';
import { fieldName, fieldValue } from './paragraphs.ts';
import type { Located } from './paths/named-files.ts';

/** A file that is named only as background, or in a command that verifies the work, is not one that changes. */
export function isFileOfTheWork({ path, under, form, action, guessed, found }: Located): boolean {
  if (form !== 'prose' && action && !guessed) return true;
  if (under.some((title) => isNameFor(title, 'files'))) return true;
  // Away from a list of files, `build/` is only a place, and `/openapi.json` in a sentence is a route.
  if (path.endsWith('/') || (form === 'prose' && found === 'outside')) return false;
  if (under.some((title) => isStepTitle(title) || isNameFor(title, 'work'))) return true;
  return !under.some((title) => isNameFor(title, 'goal', 'overview', 'purpose', 'verification'));
}

function isVerification(part: Part): boolean {
  const { name, title, under, isLabel } = part;
  // Under "Files", the label "Tests" only groups files.
  if (under.some((above) => isNameFor(above, 'files'))) return false;
  const bare = name.replace(STEP_NUMBER, '').replace(/^[^\p{L}]+/u, '');
  if (!under.length && !isLabel && !isStepTitle(title))
    return (
      isNameFor(title, 'verification') ||
      /^(?:test(?:s|ing)|verif\w+|test (?:plan|matrix))\b|\b(?:testing|verification)$/i.test(bare)
    );
  // Among steps, "Validation" is of input, and "Parser and tests" is a piece of work.
  const isWork = /^(?:validat\w+|checks)$|(?<!build|run|lint)(?:,| and| &| \+) (?:tests|validat\w+)$/i.test(bare);
  return !isWork && isNameFor(bare, 'verification');
}

const CHECK_COMMAND =
  '(?:npm|pnpm|yarn|bun|deno|cargo|go|dotnet|swift|flutter|mix|mvn|gradlew?|make|just|bazel|rails|artisan)(?: run)? (?:test|check)|pytest|vitest|jest|rspec|phpunit|ctest|playwright test';

/** `Run the tests`, ``Verify with `npm test` ``, `Confirm that the page loads` */
const DOES_A_CHECK = new RegExp(
  `^[\\s>*$\`+-]*(?:\\d+[.)] |\\[.\\] |content: |step \\d+: |\\*)*(?:(?:re-?)?run\\b.{0,40}\\b(?:tests|test suite|${CHECK_COMMAND})\\b|verify (?:with|by|that)\\b|confirm that\\b|(?:manually|smoke)[ -](?:test|verify)\\b)`,
  'i',
);

/** A section on verification, or a step that carries out a check. A step with "test" in its title is neither. */
export function statesVerification(markdown: string, parts: Part[]): boolean {
  if (parts.some((part) => part.filled && isVerification(part))) return true;
  const lines = proseLines(markdown);
  return lines.some((line, at) => {
    const field = fieldName(line);
    // `Test: src/a.test.js` names a file.
    const isField = isNameFor(field, 'verification') && !/^(?:tests?|validat\w+)$/i.test(field);
    return isField ? hasSubstance(fieldValue(lines, at)) : DOES_A_CHECK.test(line.slice(0, 200));
  });
}
