import { ArmError } from '../../files/errors.ts';
import type { Config } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import { SECTION_NAMES } from '../model/vocabulary.ts';

export interface SectionRule {
  id: string;
  title: string;
  /** A regular expression for its heading, in any case. */
  pattern: string;
  hint: string;
  /** Asked for, but its absence does not block. */
  optional?: boolean;
  /** What the plan says counts, under whatever heading. */
  bySubstance?: boolean;
}

const section = (id: string, title: string, pattern: string, hint: string): SectionRule => ({
  id,
  title,
  pattern,
  hint,
});

const SECTIONS: SectionRule[] = [
  {
    ...section(
      'requirements',
      'Requirements clarification',
      'requirements?|clarif',
      'What was unclear, and the answers',
    ),
    optional: true,
  },
  section(
    'existing-code',
    'Existing code check',
    'existing (?:code|impl|solution|pattern)|code reuse|reuse|prior art',
    'What you searched for, and what you reuse',
  ),
  section(
    'over-engineering',
    'Over-engineering check',
    'over[- ]?engineer|simplicity|simplest|yagni',
    'The simplest way, and why this is no more',
  ),
  section('best-practices', 'Best practices', 'best[- ]practices?|conventions', 'The conventions that apply here'),
  section('architecture', 'Architecture', 'architectur|(?:technical |system )?design$', 'How the parts fit together'),
  section('documentation', 'Documentation', 'documentation|docs?\\b', 'The docs that change, or why none do'),
  section('testing', 'Testing', 'test(?:s|ing)?\\b|verification|测试|テスト|検証', 'The tests that prove it'),
  section(
    'debugging',
    'Debugging and observability',
    'debug|observab|logging|monitoring',
    'How a failure will be noticed and traced',
  ),
  section(
    'files',
    'Files affected',
    SECTION_NAMES.files,
    'One line a file, such as: - MODIFY `src/a.ts`. Use NEW, MODIFY or DELETE',
  ),
  section('tldr', 'TL;DR', 'tl[;:, ]*dr|(?:executive )?summary$(?<!files? summary)', 'The plan in two sentences'),
  section('modularity', 'Modularity', 'modular', 'Each file keeps one job. Name the split for any file over 500 lines'),
  section('goal', 'Goal', 'goals?\\b|objectives?|purpose|目标|目的', 'What is true when this is finished'),
];

const PROFILES: Record<string, string[]> = {
  full: SECTIONS.map(({ id }) => id).filter((id) => id !== 'goal'),
  light: ['goal', 'files', 'testing'],
  off: [],
};

/** `full` asks for headings. Any other profile takes these three wherever the plan states them. */
const SUBSTANCE_HINTS = new Map(
  Object.entries({
    goal: 'What is true when this is finished. A Context, Overview or Problem section will do',
    files: 'The path of each file that changes, in a list of its own or under the steps',
    testing: 'The commands or checks that prove it. A Verification or Acceptance criteria section will do',
  }),
);

/** The sections of a profile, with the patterns that the settings give. */
export function profileSections(config: Config, profile = config.plan_gate): SectionRule[] {
  const profiles = new Map(Object.entries({ ...PROFILES, ...config.plan_profiles }));
  const ids = profiles.get(profile);
  if (!ids) {
    const fix = `Use one of ${[...profiles.keys()].join(', ')}, or define it under \`plan_profiles\` in ${CONFIG}.`;
    throw new ArmError('usage', `There is no plan profile "${profile}"`, fix);
  }
  return ids.map((id) => {
    const title = id.replace(/[-_]/g, ' ');
    const known =
      SECTIONS.find((each) => each.id === id) ??
      section(
        id,
        title.replace(/^./, (first) => first.toUpperCase()),
        title.replace(/[^\p{L}\p{N}]+/gu, '.'),
        'Required in this repository',
      );
    const own = new Map(Object.entries(config.plan_sections)).get(id);
    if (own) return { ...known, pattern: own };
    const hint = profile === 'full' ? undefined : SUBSTANCE_HINTS.get(id);
    return hint ? { ...known, hint, bySubstance: true } : known;
  });
}

export function skeleton(sections: SectionRule[]): string {
  return sections.map(({ title, hint }) => `## ${title}\n<!-- ${hint} -->`).join('\n\n');
}
