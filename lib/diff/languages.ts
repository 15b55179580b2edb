// How each language spells a test, a skip and an assertion. Unless a field says otherwise, its pattern is tried on
// code whose comments and strings have been blanked. A long string is then a long run of spaces, so a pattern looks
// behind only after it has matched a word: one that starts with `(?<=^ *)` rereads the run from each of its spaces.

export interface Language {
  file: RegExp;
  comment: RegExp;
  string: RegExp;
  /** What ends a test: the bracket of its call, the brace of its body, or less indentation. */
  extent: 'call' | 'braces' | 'indent';
  /** The start of a test, with its `name`. Without that group, the name is the string that follows. */
  test: RegExp;
  suite?: RegExp;
  /** A function that is no test. A skip inside it says nothing about the suite around it. */
  helper?: RegExp;
  /** Turns off the test or suite that holds it. */
  skip: RegExp;
  /** Outside any test, turns off the file. Tried with comments left in. */
  fileSkip?: RegExp;
  focus?: RegExp;
  assertion: RegExp;
  /** Tried with comments left in. */
  suppression: RegExp;
}

const anyOf = (...patterns: RegExp[]): RegExp => RegExp(patterns.map(({ source }) => source).join('|'), 'gm');

const SLASH_COMMENT = /\/\/.*|\/\*[\s\S]*?(?:\*\/|(?![\s\S]))/;
const HASH_COMMENT = /#(?<![$\\{]#).*/;
const QUOTED = /"(?:\\[\s\S]|[^"\\\n])*"|'(?:\\[\s\S]|[^'\\\n])*'/;
const TRIPLE_QUOTED = /"""[\s\S]*?"""|'''[\s\S]*?'''/;
/** `<<~TEXT` up to the line `TEXT` */
const HEREDOC = /<<[-~]?['"]?(?<end>[A-Z_]+)\b[\s\S]*?^[ \t]*\k<end>$/;
/** A template, and one level of templates inside its `${}`. */
const TEMPLATE = /`(?:\\[\s\S]|\$\{(?:[^{}`]|`[^`]*`|\{[^{}]*\})*\}|[^`\\])*`?/;
/** A slash where no value has just ended, such as in `match(/it's/)`. */
const REGEX_LITERAL = /\/(?<=(?:^|[(,=:[!&|?;]|=>|return)[ \t]{0,40}\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//;
/** `assertEqual(`, `assert.ok(`, `expect(`, `checkOutput(` */
const ASSERTING_CALL = /\b(?:assert|expect|verify|check(?=[A-Z_])|must(?=[A-Z_]))\w*(?:\.\w+)*!?\s*\(/;

/** `it(`, `test.skip(`, `it.each(`, `t.test(`, `require('node:test')(`. Not `pattern.test(` or `test.step(`. */
const JS_TEST =
  /(?:(?<![\w$.])(?:[xf]?it|x?test|x?specify|(?:t|Deno|QUnit)\.test)|(?<=require\(.{11})\))(?:\.(?:skip|ignore|only|todo|fixme|fails?|failing|each|for|concurrent|serial|sequential|if|\w+If))*\s*(?=[(`])/gm;
const JS_SUITE =
  /(?<![\w$.])(?:[xf]?describe|x?context|suite|test\.describe|QUnit\.module)(?:\.(?!configure)\w+)*\s*(?=[(`])/gm;
/** Any of these words with its modifiers, such as `describe.sequential`. */
const JS_CHAIN = /(?:(?<![\w$.])(?:(?:Deno|QUnit)\.\w+|it|test|describe|suite|specify)|(?<=require\(.{11})\))(?:\.\w+)*/
  .source;
/** A skip from inside a running test or hook. */
const JS_SKIP_CALL = /(?<![\w$.])(?:t|ctx|context|this|test|testInfo|test\.info\(\))\.(?:skip|todo|fixme)\(/.source;

/** `'name', { skip: true }, () =>`, with the given keys. */
const jsOption = (keys: string): RegExp =>
  RegExp(
    `\\b(?:${keys})\\b(?<=\\b(?:test|it|describe|suite)(?:\\.\\w+)*\\(\\s*['"\`] *['"\`],\\s*\\{[^{}]{0,500})(?=\\s*[,}]|\\s*:(?!\\s*(?:false|undefined)\\b))`,
  );

const LANGUAGES: Language[] = [
  {
    file: /\.[cm]?[jt]sx?$/,
    comment: SLASH_COMMENT,
    string: anyOf(QUOTED, TEMPLATE, REGEX_LITERAL),
    extent: 'call',
    test: JS_TEST,
    suite: JS_SUITE,
    skip: anyOf(
      // Not the alias `onPosix = isWindows ? it.skip : it`, which skips only the tests that use it.
      RegExp(`${JS_CHAIN}\\s*\\.(?:skip|ignore|todo|fixme|if|\\w+If|fails|failing)(?=\\s*[.("<])`),
      RegExp(JS_SKIP_CALL),
      /(?<![\w$.])(?:x(?:it|test|describe|context|specify)\b|(?:test|testInfo|test\.info\(\))\.fail\()/,
      /\b(?:pending|skip)(?<=(?:^|[{;)])[ \t]*\w+)\(\s*(?:" *"|true|[^()\n]*, " *")?\)(?=[ \t]*(?:$|[;}]))/,
      jsOption('skip|ignore|todo|fails|expectFailure'),
    ),
    fileSkip: anyOf(
      /^(?:test\.(?:skip|fixme)\((?!\s*['"`])|process\.exit\(0?\)|return\b)/,
      RegExp(`^(?:test\\.)?before(?:Each|All)?\\((?:.*\\n(?=\\s))*?[^/\\n]*?${JS_SKIP_CALL}`),
    ),
    focus: anyOf(
      RegExp(`${JS_CHAIN}\\.only\\b`),
      /(?<![\w$.])(?:(?:context|QUnit)\.only\(|f(?:it|describe)(?:\(\s*['"`]|\.each))/,
      jsOption('only'),
    ),
    assertion: anyOf(
      ASSERTING_CALL,
      /\b(?:t\.(?:is|not|ok|true|false|truthy|falsy|same|match|throws\w*)|(?:not|deep|strict|deepStrict)Equal|equal)\(/,
      /(?<![\w$.])[\w$.]+(?:\([^()]*\))?\.should\b|\bthrow\b/,
    ),
    suppression:
      /(?:\/\/|\/\*)\s*(?:@ts-(?:ignore|nocheck|expect-error)|(?:es|ox)lint-disable[\w-]*|tslint:disable|biome-ignore[\w-]*|deno-lint-ignore|\$FlowFixMe)/g,
  },
  {
    file: /\.py$/,
    comment: HASH_COMMENT,
    string: anyOf(TRIPLE_QUOTED, QUOTED),
    extent: 'indent',
    test: /\b(?:async )?def (?<name>test\w*)/gm,
    suite: /\bclass (?<name>\w+)/gm,
    helper: /\b(?:async )?def (?!test|set[uU]p)(?<name>\w+)/gm,
    skip: anyOf(
      /@(?:\w+\.)*(?:skip\w*|xfail|expectedFailure)\b|\bmark\.(?:skip|xfail)|\b__test__ = False/,
      /\b(?:pytest\.(?:skip|xfail|importorskip)|self\.skipTest)\(|\braise (?:\w+\.)?SkipTest/,
      // No runner collects a plain class with another name, unless something inherits from it.
      /^class (?!Test|\w*(?:Base|Mixin))(?<plain>\w+):(?=(?:.*\n(?=\s))*?.*\bdef test)(?![\s\S]*\b\k<plain>\b)/,
    ),
    fileSkip: anyOf(
      /^(?:pytestmark\s*=\s*(?:\[[^\]]*?)?[\w.]*\.(?:skip|xfail)|__test__ = False)/,
      /^[ \t]*(?:(?:\w+ = )?pytest\.(?:skip|importorskip)\(|raise (?:\w+\.)?SkipTest)/,
    ),
    assertion: anyOf(ASSERTING_CALL, /\bassert\b|\b(?:pytest\.(?:raises|warns|fail)|self\.fail)\(|\braise Assert/),
    suppression:
      /#\s*(?:noqa|type:\s*ignore|pylint:\s*disable|pyright:\s*ignore|(?:ruff|flake8):\s*noqa|mypy:\s*ignore|nosec)/g,
  },
  {
    file: /\.go$/,
    comment: SLASH_COMMENT,
    string: anyOf(QUOTED, /`[^`]*`/),
    extent: 'braces',
    test: /^func (?:\([^)]*\) )?(?<name>(?:Test(?!Main\b)|Fuzz)(?![a-z])\w*)/gm,
    skip: /\b(?:t|tb|f|T\(\))\.Skip(?:f|Now)?\(/gm,
    // A tag for a platform or a version of Go is a fact about the code. Any other keeps the file out of `go test`.
    fileSkip:
      /^\/\/(?:go:build| \+build) (?![!(]|go1|linux|darwin|windows|unix|\w+bsd|cgo|amd64|arm64)\w+|^func TestMain\((?![\s\S]*\bm\b[.),])/gm,
    assertion: anyOf(ASSERTING_CALL, /\b(?:t\.(?:Error|Fatal|Fail)\w*|require\.\w+|Expect)\(/),
    suppression: /\/\/\s*(?:nolint|lint:(?:file-)?ignore|#nosec)/g,
  },
  {
    file: /\.rs$/,
    comment: SLASH_COMMENT,
    string: /\br(?<hashes>#*)"[\s\S]*?"\k<hashes>|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.|[^'\\])'/,
    extent: 'braces',
    test: /#\[(?:\w+::)?(?:test|rstest|test_case)\b[^{};]*?\bfn (?<name>\w+)/gm,
    suite: /\bmod (?<name>\w+)(?=\s*\{)/gm,
    skip: /#\[(?:ignore|should_panic|cfg_attr\(.*\bignore|cfg\((?:any\(\)|false|FALSE|not\(test\)))/gm,
    fileSkip: /^#!\[cfg\((?:any\(\)|false|FALSE|not\(test\))/gm,
    assertion: anyOf(ASSERTING_CALL, /\bpanic!\(/),
    suppression: /#!?\[(?:allow|expect)\(/g,
  },
  {
    file: /\.java$/,
    comment: SLASH_COMMENT,
    string: anyOf(TRIPLE_QUOTED, QUOTED),
    extent: 'braces',
    test: /@(?:(?:Test|ParameterizedTest|RepeatedTest)\b[^;]*?|(?:Ignore|Disabled)\b[^;{@]*?)\bvoid (?<name>\w+)/gm,
    suite: /\bclass (?<name>\w+)/gm,
    helper: /\bprivate [\w<> ]+ (?<name>\w+)(?=\()/gm,
    skip: /@(?:[\w.]+\.)?(?:Disabled\w*|Ignore|Enabled(?:If|On|For|In)\w*)\b|@Test\([^)]*enabled\s*=\s*false|\bassum(?:e|ing)(?:True|False|That|NotNull|NoException)\(|\bAssumptions\.abort\(|\bnew (?:Skip|TestAborted)Exception\(/gm,
    assertion: anyOf(ASSERTING_CALL, /\bfail\(|\bassert\b|\.andExpect\(/),
    suppression: /@Suppress(?:FB)?Warnings|\/\/\s*(?:NOSONAR|NOPMD|CHECKSTYLE:OFF)/g,
  },
  {
    file: /\.rb$/,
    comment: anyOf(/^=begin[\s\S]*?^=end/, HASH_COMMENT),
    string: anyOf(HEREDOC, QUOTED),
    extent: 'indent',
    test: /\bdef (?<name>test_\w*)|\b(?:[xf]?(?:it|specify|example|scenario)|test|focus)(?<=^[ \t]*\w+)(?=[ (]+(?:['"{]|do\b))/gm,
    suite: /\bclass (?<name>\w+)|\b(?:RSpec\.)?[xf]?(?:describe|context|feature)\b(?<=^[ \t]*(?:RSpec\.)?\w+)/gm,
    helper: /\bdef (?!test_|setup)(?<name>\w+)/gm,
    skip: /(?:^|[{;])[ \t]*(?:(?:RSpec\.)?x(?:it|specify|example|scenario|describe|context|feature)|skip|pend(?:ing)?|omit(?:_if|_unless)?)\b(?!\s*[=.:])|, *(?::(?:skip|pending)\b(?! => false)|(?:skip|pending): (?!false))(?<=^[ \t]*(?:RSpec\.)?(?:it|specify|example|scenario|describe|context|feature)\b.*)/gm,
    focus:
      /^[ \t]*(?:RSpec\.)?f(?:it|specify|example|scenario|describe|context|feature)[ (]+['"A-Z]|^[ \t]*focus(?= " *" do\b|$)|, *(?::focus(?: => true)?|focus: true)(?=(?:,.*)? do$)/gm,
    assertion: /\b(?:assert|refute|expect|is_expected|flunk)\w*|(?<![\w.])[\w.]*\.(?:should|must_|wont_)\w*/gm,
    suppression: /#\s*(?:rubocop|standard):(?:disable|todo)/g,
  },
  {
    file: /\.(?:sh|bash|bats)$/,
    // Bats reads its tags from comments, so they count as code.
    comment: /(?<=^|\s)#(?! *bats \w+_tags=).*/,
    string: anyOf(HEREDOC, QUOTED),
    extent: 'braces',
    test: /^@test\b|^(?:function )?(?<name>test\w+)(?= *\(\))/gm,
    skip: /(?:^|[{;&|])[ \t]*(?:skip|startSkipping)\b(?!=)/gm,
    fileSkip: /^exit 0\b(?=[\s\S]*^(?:@test|test\w+))|^setup(?:_file)? ?\(\) \{(?:.*\n(?=\s))*?\s*skip\b/gm,
    focus: /\bbats:focus\b/gm,
    assertion: /\b(?:assert|refute|fail)\w*|(?:\[\[?|test|grep|diff) (?<=^[ \t]*(?:\[\[?|\w+) )/gm,
    suppression: /#\s*shellcheck disable/g,
  },
];

export const languageOf = (path: string): Language | undefined => LANGUAGES.find(({ file }) => file.test(path));

/** Other people's code, generated code, and samples that tests read. In Go, `doc/` is a package like any other. */
export const NOT_OWN_CODE =
  /(?:^|\/)(?:node_modules|vendor|third_party|dist|\.venv|_*fixtures?_*|testdata|__snapshots__|docs?(?!.*\.go$))\/|\.min\.js$/;

/** Code that has no row here. Its deletion can explain a deleted test. */
export const OTHER_CODE =
  /\.(?:vue|svelte|astro|erb|kt|scala|groovy|pyx|c|cc|cpp|cs|fs|m|swift|dart|php|exs?|erl|hs|ml|clj|lua|jl|[rR]|pl|t|zig|sql)$/;
/** `half_test.dart`, `test_half.c`, `HalfTests.cs`, `half.feature` */
const TEST_NAME = /(?:(?:[._-](?:test|spec)s?|[a-z\d](?:Test|Spec)s?|(?:^|\/)test[_-][^/]*)\.\w+|\.feature)$/;
const DATA =
  /\.(?:json\w?|ya?ml|toml|ini|cfg|env|md|rst|txt|log|xml|csv|html|s?css|svg|png|jpe?g|gif|pdf|zip|gz|\w+proj|gemspec)$/;

export const isOtherTest = (path: string): boolean =>
  !languageOf(path) &&
  ((TEST_NAME.test(path) && !DATA.test(path)) || (OTHER_CODE.test(path) && /(?:^|\/)(?:tests?|spec|t)\//i.test(path)));
