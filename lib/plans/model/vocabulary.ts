// What people call the parts of a plan. The section gate and the reader both take the names from here.

const anyOf = (...names: string[]): string => `(?:${names.join('|')})`;

// A seal covers the text under GOAL or OVERVIEW, so a name added to either breaks seals. Add it to PURPOSE.
const GOAL = anyOf(
  '(?:project )?(?:goals?|objectives?)',
  '\\S{0,2}(?:目标|目標|目的)|ゴール|목표|ziel|objectif|objetivo|цель',
);
const OVERVIEW = anyOf('tl;?dr|(?:project )?overview|summary|context|概要|概述');

/** The other places where a plan says what it is for. */
const PURPOSE = anyOf(
  '(?:main|primary|design|overall) (?:goals?|objectives?)|(?:feature|plan|executive|task) (?:overview|summary)',
  '(?:the |current )?(?:problems?|issues?|bug)(?: statement| summary| description| analysis| scope)?|symptoms?|root cause',
  '(?:problems?|issues?|bugs?) (?:from|found|identified|with|to (?:fix|solve))\\b.*|(?:expected )?(?:result|outcome)',
  '(?:overview|background|context) (?:of|for|on) .*|why (?:this|we) .*',
  'background|introduction|purpose|aim|intent|vision|motivation|why|description|(?:user )?(?:request|requirements?)',
  "(?:desired|intended|target) (?:outcome|end state|behaviou?r)|what (?:we(?:'re| are) (?:building|doing)|this does)",
  '背景|需求|问题|問題|課題|コンテキスト|목적|배경|개요|문제|цели|контекст|проблема|ziele|kontext|objectifs|contexte',
  'objetivos|contexto|obiettivo|contesto|resumen|resumo|résumé|problema|problème',
);

/** Where a plan lists its steps. */
const WORK = anyOf(
  '(?:proposed |code |planned )?changes?(?: (?:by|in|to|required|needed)\\b.*)?|(?:implementation )?steps|implementation|tasks',
);

const CRITERIA = anyOf('(?:success|acceptance) criteria|definition of done|成功标准|验收标准');

const VERIFICATION = anyOf(
  CRITERIA,
  '(?:evaluation|exit|completion|done) criteria|acceptance|done when|success metrics|qa',
  'test(?:s|ing)?|verif(?:y|ying|ications?)|validat(?:e|ion)|checks',
  '\\S{0,4}(?:测试|測試|验证|驗證|验收|テスト|検証|動作確認|確認方法|完了条件|검증|테스트)\\S{0,4}',
  'проверка|тестирование|верификация|verifi(?:zierung|kation|cación|cacion|cação|cacao|ca)|vérification|pruebas|testes',
);

const FILES = anyOf(
  '(?:affected|changed|modified|impacted|critical|touched) files',
  'files? (?:affected|changed?|changes|modified|impacted|touched|summary|list|to \\w+)',
  'files$|\\p{Script=Han}*文件|\\p{Script=Han}*ファイル',
);

/** What a plan only looks at, or leaves alone. */
const REFERENCE = anyOf(
  'findings|investigation|references?|sources|see also|related(?: \\w+)?|out of scope|non-goals?|not in scope',
  '.*\\b(?:not (?:touched|changed|modified)|untouched|unchanged files|to (?:read|reuse|understand)|reference(?: only| files)?)',
);

/** Regular expressions, for the flags `iu`. */
export const SECTION_NAMES = {
  goal: GOAL,
  overview: OVERVIEW,
  purpose: PURPOSE,
  work: WORK,
  criteria: CRITERIA,
  verification: VERIFICATION,
  files: FILES,
  reference: REFERENCE,
};

export type Subject = keyof typeof SECTION_NAMES;

/** Words that leave a name's subject as it is: `Manual testing steps`, `How to verify`, `Run the full test suite`. */
const QUALIFIERS: Partial<Record<Subject, string>> = {
  verification: anyOf(
    'how|to|we|will|it|the|all|run|full|final|manual(?:ly)?|automated|local|unit|integration|e2e|end-to-end',
    'smoke|regression|browser|visual|build|post-\\w+|plan|strategy|approach|steps?|checklist|commands?|cases',
    'scenarios|suite|criteria|procedure|instructions|requirements|coverage|notes|method|changes|fix|works',
  ),
};

/** `Step 2: `, `Phase 3b — `, `4. `, `1.2 ` */
export const STEP_NUMBER =
  /^(?:(?:phase|step|task|part|stage)\s*(?:\d[\w.]*|[A-Z]\b)\s*[:.)—–-]?|\d[\d.]*[.):]?\s)\s*/i;

export const isStepTitle = (title: string): boolean => /^\W*(?:phase|step|task)\s*\d/i.test(title);

/** The start of a title says what it is, and patterns are slow on the whole of a very long one. */
const MAX_TITLE_LENGTH = 200;

/** A title without its markup, number, symbols and remark in brackets. */
function bareTitle(title: string): string {
  return title
    .slice(0, MAX_TITLE_LENGTH)
    .replace(/[*`]|[(（].*[)）]/g, '')
    .replace(/^[^\p{L}\p{N}]+/u, '')
    .replace(STEP_NUMBER, '')
    .replace(/[^\p{L}\p{N}]+$/u, '');
}

/** What joins the names in `Context & goal`, `Build and test` or `Verification: the API` */
const JOINER = /\s*[&+,:：—–]\s*|\s(?:and|[/-])\s/i;

const patterns = new Map<Subject, RegExp>();

function wholeName(subject: Subject): RegExp {
  const name = SECTION_NAMES[subject];
  const qualifier = QUALIFIERS[subject];
  const source = qualifier ? `(?:${qualifier} )*${name}(?: (?:${qualifier}|${name}))*` : name;
  const pattern = patterns.get(subject) ?? new RegExp(`^${source}$`, 'iu');
  patterns.set(subject, pattern);
  return pattern;
}

/** Whether a title is a name for one of the subjects. A word in passing, as in "Rename the test account", is not. */
export function isNameFor(title: string, ...subjects: Subject[]): boolean {
  const names = bareTitle(title).split(JOINER);
  return subjects.some((subject) => names.some((name) => wholeName(subject).test(name)));
}
