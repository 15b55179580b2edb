// The test runners that are known. A row applies where a project has the runner, and tests for it.

import { posix } from 'node:path';
import { platformShellWord } from '../files/format.ts';
import { textOf } from '../files/text.ts';
import { nodeTest, singleFileRunner } from './node-project.ts';
import { has, hasFile, hasText, localProgram, type Part } from './part.ts';
import { python, pythonTool, unittestCommand, unittestFiles, usesPytest } from './python-project.ts';

export interface Toolchain {
  name: string;
  /** In one folder, only the first row of a language counts. `any` is for a script that may call all the others. */
  language: string;
  test(part: Part): string | false | undefined;
  /** Added for `discover`. */
  flags?: string;
  /** The command for one test file, where the runner has one. */
  only?(part: Part, test: string, file: string): string | undefined;
  /** What the tests need, where no lock file says so. */
  install?: string;
  /** The smallest project for this row, and its command. */
  example: [files: Record<string, string>, test: string];
}

const asArgument = (file: string): string => platformShellWord(file.startsWith('-') ? `./${file}` : file);

const wrapperOr = (part: Part, wrapper: string, program: string): string =>
  has(part, wrapper) ? localProgram(`./${wrapper}`) : program;

const JVM_TEST = /(?:^|\/)(?:src\/(?!android)\w*[tT]est\w*|test)\/.*\.(?:java|kt|groovy|scala)$/;
const DART_TEST = /^test\/.*_test\.dart$/;
const UNIT_TEST = 'class A(TestCase):\n  def test_a(self): pass';

/** `dotnet test` wants one solution or project, and refuses to choose among several. */
function dotnetTest(part: Part): string | false {
  const here = part.files.filter((file) => /^[^/]+\.(?:slnx?|[cfv][sb]proj)$/.test(file));
  const [first] = [...here.filter((file) => /\.slnx?$/.test(file)).sort((a, b) => a.length - b.length), ...here];
  if (!first || !hasText(part, /\.(?:[cfv][sb]proj|props)$/, /Test\.Sdk|xunit|[nt]unit|MSTest/i)) return false;
  return here.length > 1 ? `dotnet test ${asArgument(first)}` : 'dotnet test';
}

function minitest(part: Part): string | false {
  if (
    !has(part, 'Gemfile') ||
    !hasFile(part, /^(?:test|spec)\/(?:.*_(?:test|spec)|(?:.*\/)?(?:test|spec)_(?!helper).*)\.rb$/)
  )
    return false;
  if (has(part, 'bin/rails')) return 'bundle exec rails test';
  if (hasText(part, /^Rakefile$/, /(?:TestTask\.new|task)\W+spec\b/)) return 'bundle exec rake spec';
  return hasText(part, /^Rakefile$/, /TestTask|task\W+test\b/) && 'bundle exec rake test';
}

function phpTest(part: Part): string | false {
  const manifest = textOf(part.dir, 'composer.json');
  if (!manifest || !hasFile(part, /Test\.php$/)) return false;
  if (manifest.includes('"pestphp/pest"')) return localProgram('vendor/bin/pest');
  if (!/phpunit/.test(manifest) && !hasFile(part, /^phpunit\.(?:dist\.)?xml/)) return false;
  return `${localProgram('vendor/bin/phpunit')}${hasFile(part, /^phpunit\.(?:dist\.)?xml/) ? '' : ' tests'}`;
}

function denoTest(part: Part): string | false {
  if (hasText(part, /^deno\.jsonc?$/, /"test"\s*:\s*(?:"|\{[^}]*"command")/)) return 'deno task test';
  return has(part, 'deno.json', 'deno.jsonc') && hasFile(part, /(?:^|[/._])test\.m?[jt]sx?$/) && 'deno test -A';
}

function shellTest(part: Part): string | undefined {
  const file = ['test.sh', 'run_tests.sh', 'run-tests.sh', 'scripts/test.sh'].find((each) => has(part, each));
  // The file may not be executable.
  return file && `${/^#!.*\bsh\b/.test(textOf(part.dir, file)) ? 'sh' : 'bash'} ${file}`;
}

export const TOOLCHAINS: Toolchain[] = [
  {
    name: 'test',
    language: 'node',
    test: nodeTest,
    only(part, test, file) {
      const runner = singleFileRunner(part, test);
      return runner && `${runner} ${asArgument(file)}`;
    },
    example: [{ 'package.json': '{"scripts":{"test":"vitest"}}', 'a.test.js': '' }, 'npm test -- --run'],
  },
  { name: 'deno', language: 'node', test: denoTest, example: [{ 'deno.json': '{}', 'a_test.ts': '' }, 'deno test -A'] },
  {
    name: 'cargo',
    language: 'rust',
    test: (part) =>
      has(part, 'Cargo.toml') &&
      hasText(part, /\.rs$/, /#\[(?:\w+::)?\w*test\b|\/\/[/!] ```/) &&
      `cargo test${hasText(part, /^Cargo\.toml$/, /^\[workspace\](?!.*default-members)/ms) ? ' --workspace' : ''} --no-fail-fast`,
    example: [{ 'Cargo.toml': '', 'src/lib.rs': '#[test]' }, 'cargo test --no-fail-fast'],
  },
  {
    name: 'go',
    language: 'go',
    test: (part) => has(part, 'go.mod') && hasFile(part, /_test\.go$/) && 'go test ./...',
    only: (_part, _test, file) => `go test ${platformShellWord(`./${posix.dirname(file)}`)}`,
    example: [{ 'go.mod': '', 'a_test.go': '' }, 'go test ./...'],
  },
  {
    name: 'pytest',
    language: 'python',
    test: (part) => usesPytest(part) && pythonTool(part, 'pytest'),
    flags: '-q',
    only: (_, test, file) => `${test} -q ${asArgument(file)}`,
    example: [{ 'uv.lock': 'name = "pytest"', 'test_a.py': 'def test_a(): pass' }, 'uv run pytest'],
  },
  {
    name: 'django',
    language: 'python',
    test: (part) =>
      has(part, 'manage.py') && unittestFiles(part).length > 0 && `${python(part)} manage.py test --noinput`,
    example: [{ 'uv.lock': '', 'manage.py': '', 'a/tests.py': UNIT_TEST }, 'uv run python manage.py test --noinput'],
  },
  {
    name: 'unittest',
    language: 'python',
    test: unittestCommand,
    example: [{ 'uv.lock': '', 'tests/test_a.py': UNIT_TEST }, 'uv run python -m unittest discover -s tests'],
  },
  {
    name: 'maven',
    language: 'jvm',
    test: (part) => has(part, 'pom.xml') && hasFile(part, JVM_TEST) && `${wrapperOr(part, 'mvnw', 'mvn')} -B -fae test`,
    example: [{ 'pom.xml': '', 'src/test/java/ATest.java': '' }, 'mvn -B -fae test'],
  },
  {
    name: 'gradle',
    language: 'jvm',
    test: (part) =>
      hasFile(part, /^(?:build|settings)\.gradle(?:\.kts)?$/) &&
      hasFile(part, JVM_TEST) &&
      // Kotlin Multiplatform has no task named `test`.
      `${wrapperOr(part, 'gradlew', 'gradle')} ${hasFile(part, /src\/commonTest\//) ? 'allTests' : 'test'} --continue`,
    example: [{ 'build.gradle': '', 'src/test/java/ATest.java': '' }, 'gradle test --continue'],
  },
  {
    name: 'dotnet',
    language: 'dotnet',
    test: dotnetTest,
    example: [{ 'A.sln': '', 'A.Tests/A.Tests.csproj': 'Microsoft.NET.Test.Sdk' }, 'dotnet test'],
  },
  {
    name: 'swift',
    language: 'swift',
    test: (part) => hasText(part, /^Package\.swift$/, /\.testTarget\b/) && 'swift test',
    example: [{ 'Package.swift': '.testTarget(name: "ATests")' }, 'swift test'],
  },
  {
    name: 'flutter',
    language: 'dart',
    test: (part) => hasText(part, /^pubspec\.yaml$/, /sdk: *flutter/) && hasFile(part, DART_TEST) && 'flutter test',
    example: [{ 'pubspec.yaml': 'sdk: flutter', 'test/a_test.dart': '' }, 'flutter test'],
  },
  {
    name: 'dart',
    language: 'dart',
    test: (part) => has(part, 'pubspec.yaml') && hasFile(part, DART_TEST) && 'dart test',
    example: [{ 'pubspec.yaml': '', 'test/a_test.dart': '' }, 'dart test'],
  },
  {
    name: 'rspec',
    language: 'ruby',
    test: (part) =>
      hasText(part, /^(?:Gemfile(?:\.lock)?|[^/]*\.gemspec)$/, /rspec/) &&
      hasFile(part, /^spec\/.*_spec\.rb$/) &&
      'bundle exec rspec',
    install: 'bundle install',
    example: [{ Gemfile: 'gem "rspec"', 'spec/a_spec.rb': '' }, 'bundle exec rspec'],
  },
  {
    name: 'minitest',
    language: 'ruby',
    test: minitest,
    install: 'bundle install',
    example: [{ Gemfile: '', Rakefile: 'Rake::TestTask.new', 'test/a_test.rb': '' }, 'bundle exec rake test'],
  },
  {
    name: 'php',
    language: 'php',
    test: phpTest,
    install: 'composer install',
    example: [{ 'composer.json': '{}', 'phpunit.xml': '', 'tests/ATest.php': '' }, localProgram('vendor/bin/phpunit')],
  },
  {
    name: 'mix',
    language: 'elixir',
    test: (part) => has(part, 'mix.exs') && hasFile(part, /_test\.exs$/) && 'mix test',
    example: [{ 'mix.exs': '', 'test/a_test.exs': '' }, 'mix test'],
  },
  {
    name: 'testthat',
    language: 'r',
    test: (part) =>
      has(part, 'DESCRIPTION') && hasFile(part, /^tests\/testthat\/test/) && 'Rscript -e "testthat::test_local()"',
    example: [{ DESCRIPTION: '', 'tests/testthat/test-a.R': '' }, 'Rscript -e "testthat::test_local()"'],
  },
  {
    name: 'just',
    language: 'any',
    // `test:` or `test *args:`, but not `test name:`, which needs an argument
    test: (part) => hasText(part, /^\.?justfile$/i, /^@?test(?: +(?:\*\S+|\S+=\S+))* *:(?!=)/m) && 'just test',
    example: [{ justfile: 'test *args:\n  true' }, 'just test'],
  },
  {
    name: 'check',
    language: 'any',
    // `test:` or `test: build`, but not the variable `test := 1`
    test: (part) => hasText(part, /^(?:GNUm|m|M)akefile$/, /^test[ \t]*:(?!:*=)/m) && 'make test',
    example: [{ Makefile: 'test: build' }, 'make test'],
  },
  { name: 'script', language: 'any', test: shellTest, example: [{ 'test.sh': '#!/bin/sh' }, 'sh test.sh'] },
  {
    name: 'bats',
    language: 'any',
    test: (part) =>
      ['test', 'tests'].flatMap((folder) =>
        hasFile(part, new RegExp(`^${folder}/[^/]*\\.bats$`)) ? `bats ${folder}` : [],
      )[0],
    example: [{ 'test/a.bats': '' }, 'bats test'],
  },
];
