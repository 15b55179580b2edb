// Companions are the files, such as tests and docs, that any holder may change without naming them in its scope.
import { some } from '../../files/format.ts';
import { MANIFESTS } from './dependency-files.ts';
import { matchingPattern } from './file-patterns.ts';

const CI_FILES = [
  '**/{.github,.gitlab,.gitea,.forgejo,.circleci,.buildkite,.woodpecker,.ci,.husky}/**',
  '{.gitlab-ci,.travis,.drone,.woodpecker,appveyor,.appveyor,azure-pipelines*,bitbucket-pipelines}.{yml,yaml}',
  'Jenkinsfile',
];

const AGENT_INSTRUCTIONS = [
  '{CLAUDE,AGENTS,GEMINI,SKILL}{,.local,.override}.md',
  '{.cursorrules,.windsurfrules,.clinerules,.mcp.json,copilot-instructions.md,*.instructions.md}',
  '**/{.claude,.claude-plugin,.cursor,.gemini,.codex,.opencode,.agents,.windsurf,.clinerules,skills}/**',
];

/** These decide what is installed, what is checked and what agents are told, so an issue must name them. */
const NEVER_COMPANIONS = [...MANIFESTS, ...CI_FILES, ...AGENT_INSTRUCTIONS];

export function isCompanion(companions: string[], path: string): boolean {
  return matchingPattern(companions, path) !== undefined && !matchingPattern(NEVER_COMPANIONS, path);
}

/** For a worker's brief. If the patterns take more than `room` characters, two stand for the rest. */
export function companionsText(companions: string[], room: number): string {
  if (!companions.length) return '';
  const patterns = some(
    companions.map((pattern) => `\`${pattern}\``),
    companions.join().length > room ? 2 : companions.length,
  );
  return `You may also change the \`companions\` of config.md (${patterns}), but no manifest, CI file, agent's instructions or file of another claim.`;
}
