import { ArmError } from '../../files/errors.ts';
import type { Config } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';

export interface SectionRule {
  id: string;
  title: string;
  /** A regular expression for its heading, in any case. */
  pattern: string;
  hint: string;
  /** Asked for, but its absence does not block. */
  optional?: boolean;
}

const section = (id: string, title: string, pattern: string, hint: string): SectionRule => ({
  id,
  title,
  pattern,
  hint,
});

/** `Files affected`, `Changed files`, `Files to modify` */
export const FILES_PATTERN =
  '(?:affected|changed|modified|impacted|critical|touched) files|files? (?:affected|changed?|changes|modified|impacted|touched|summary|list|to \\w+)|files$|\\p{Script=Han}*文件|\\p{Script=Han}*ファイル';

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
    FILES_PATTERN,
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
    return { ...known, pattern: new Map(Object.entries(config.plan_sections)).get(id) ?? known.pattern };
  });
}

export function skeleton(sections: SectionRule[]): string {
  return sections.map(({ title, hint }) => `## ${title}\n<!-- ${hint} -->`).join('\n\n');
}
