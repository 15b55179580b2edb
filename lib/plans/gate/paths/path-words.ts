// Tells a path from an identifier, a command or a pair of words with a slash between them.

const EXTENSIONS = [
  '[cm]?[jt]sx?|vue|svelte|astro|html?|s?css|sass|less|ejs|hbs|erb|njk|twig|liquid|j2|tmpl|tpl|razor|cshtml|xaml',
  'pyi?|ipynb|rb|rake|go|rs|java|kts?|swift|mm|c|cc|cpp|cxx|cu|h|hh|hpp|cs|fs|php|scala|exs?|heex|erl|dart|lua|zig',
  'elm|hs|ml|clj[sc]?|el|jl|r|pl|nim|nix|sol|gd|tscn|glsl|wgsl|sh|bash|zsh|fish|ps1|bat|vim',
  'mdx?|mdc|rst|txt|adoc|tex|pdf|svg|png|jpe?g|ico|csv|po|json[cl5]?|ya?ml|toml|ini|cfg|conf|xml|plist|properties',
  'sql|prisma|graphql|gql|proto|tf|tfvars|hcl|bicep|gradle|cmake|bazel|bzl|mk|mod|lock|csproj|sln|gemspec|hurl',
].join('|');

const KNOWN_EXTENSION = new RegExp(`[^./]\\.(?:${EXTENSIONS})$`);

/** `Makefile`, `Dockerfile.dev`, `LICENSE`, `.gitignore`, `.npmrc`, `.env.example` */
const KNOWN_NAME =
  /(?:^|\/)(?:(?:Make|Docker|Container|Gem|Rake|Proc|[Jj]ust|Jenkins|Vagrant|Brew|Caddy|Pod|Pip)file(?:\.\w+)?|LICENSE|CODEOWNERS|\.\w+(?:ignore|rc|config|attributes)|\.env(?:\.\w+)*)$/;

/** `Node.js`, `res.json`, `this.c`: a product or a member, though it ends as a file does. */
const LOOKALIKE =
  /^(?:(?:Node|Next|Nuxt|Vue|React|Express|Nest|Three|Chart|D3|Alpine|Solid|Ember|Tone)\.js|(?:this|self|res|resp|response|req|request|express)\.\w+)$/;

/** A URL, an address on a well-known domain, or a word with the signs of code in it */
const NO_PATH = /^\w+:|^[\w.-]+\.(?:com|org|net|io|dev)\/|[=|"'<>;\\\0]|\(\)|\.\.\.$|^-/;

/** `.test.js` and `.d.ts` are kinds of file. */
const SUFFIX_ONLY = /(?:^|[/(])\.(?:test|spec|d|stories)\./;

/** `src/a.xyz`, but not `Array/Map.prototype.has` or `1.2/1.3` */
const IN_FOLDER = /\/[^/]*\.[a-z][a-z\d]{0,7}$/;

/** `src/`, `lib/plans/**` */
const FOLDER = /^[^/].*[\p{L}\p{N}_\])]\/\**$/u;

/** `sure` needs no more evidence. `maybe` is a path only if it exists, or the plan marks it as a file. */
export function pathLikelihood(word: string): 'sure' | 'maybe' | undefined {
  if (word.length > 250 || NO_PATH.test(word) || SUFFIX_ONLY.test(word) || !/\p{L}/u.test(word)) return undefined;
  const [first = '', ...rest] = word.split(' ');
  // `docs/user guide.md` is a path, and `node src/a.js` and `bin/run a.js` are commands.
  if (rest.length) return KNOWN_EXTENSION.test(word) && !KNOWN_EXTENSION.test(first) ? 'maybe' : undefined;
  if (word.split('/').every((part) => LOOKALIKE.test(part))) return 'maybe';
  if (KNOWN_EXTENSION.test(word) || KNOWN_NAME.test(word) || IN_FOLDER.test(word) || FOLDER.test(word)) return 'sure';
  return /^[^/].*\/|\.[a-z]\w*$/i.test(word) ? 'maybe' : undefined;
}

/** A word that may be a path, and where it stands in its line. */
export interface Word {
  text: string;
  start: number;
  end: number;
  quoted: boolean;
}

/** `:12`, `:10,20`, `:12-30:4`, `#L12`, `::test_name`, `:parse()` */
const PLACE_IN_FILE = /(?<=\.\w+|file)(?::[\w:~].*|#L\d.*| \(.*\))$/;

/** The emphasis, quotes, brackets and punctuation around a bare word: `(**a.ts**):` */
const WRAPPING = /^[*"'“([]+(?![/.\]*])|(?<!\/\*?)[*"'”.:;)\]?!]+$/g;

/** `./`, `.../`, and the `@` or `@/` by which a prompt or an import names a file */
const LEAD = /^(?:\.\/|\.\.\.\/|@\/|@(?=.*\.\w+$))/;

export function wordsOf(line: string): Word[] {
  return [...line.matchAll(/`([^`]+)`|[^\s|`,—，、。：（）]+/g)].map(({ 0: whole, 1: code, index }) => ({
    text: (code?.trim() ?? whole.replace(WRAPPING, '')).replace(PLACE_IN_FILE, '').replace(LEAD, ''),
    start: index,
    end: index + whole.length,
    quoted: code !== undefined,
  }));
}
