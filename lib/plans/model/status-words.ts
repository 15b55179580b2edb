// The words that people use for phases and their status, in several languages.
import type { PhaseStatus, PlanStatus } from './plan.ts';

const anyOf = (words: string): string =>
  words
    .trim()
    .split(/\s*,\s*/)
    .sort((a, b) => b.length - a.length)
    .join('|')
    .replaceAll(' ', '[ _-]?');

/** For each language, the words for complete, in progress and pending. The first of each is the one that is written. */
const LANGUAGES: [complete: string, in_progress: string, pending: string][] = [
  [
    'complete, completed, done, finished, shipped, merged',
    'in progress, ongoing, wip, active, current, started, doing, underway, running, partial, partially, mostly, almost, in review, blocked',
    'pending, to do, not started, not complete, not completed, not done, incomplete, planned, open, waiting, queued, next, deferred, paused, on hold, skipped, cancelled, canceled',
  ],
  ['完成, 已完成', '进行中, 部分完成', '待办, 待开始, 待处理, 未开始, 未開始, 未完成'],
  ['完了, 済', '進行中, 作業中, 対応中', '未着手, 未完了'],
  ['완료', '진행 중', '대기, 미완료'],
  ['erledigt, fertig, abgeschlossen', 'in arbeit, in bearbeitung, laufend', 'offen, ausstehend'],
  ['terminé, terminée, fait', 'en cours', 'à faire, en attente'],
  ['completado, completada, completo, completa, hecho, terminado', 'en curso, en progreso', 'pendiente'],
  ['concluído, concluída, feito', 'em andamento, em progresso', 'pendente'],
  ['completato', 'in corso', 'da fare'],
  ['готово, завершено, завершен, завершён, выполнено', 'в работе, в процессе', 'не начато, не готово, ожидает'],
  ['zakończone, gotowe', 'w toku', 'do zrobienia'],
  ['hoàn thành', 'đang làm', 'chưa bắt đầu'],
  ['مكتمل', 'قيد التنفيذ', 'لم يبدأ'],
];

const inEveryLanguage = (column: number): string => anyOf(LANGUAGES.map((words) => words[column]).join());
const STATUS_WORDS: Record<PhaseStatus, string> = {
  complete: inEveryLanguage(0),
  in_progress: inEveryLanguage(1),
  pending: inEveryLanguage(2),
};

const SYMBOLS: Record<PhaseStatus, string> = {
  complete: '✅|✔|✓|☑|🟢',
  in_progress: '🔄|🚧|🔨|🟡|▶|🏗',
  pending: '⏸|⏳|⬜|☐|🔲|⚪|🔴|❌|📋|⏭',
};

const STATUSES = ['complete', 'in_progress', 'pending'] as const;
const WORD = `(?:${Object.values(STATUS_WORDS).join('|')})(?![\\p{L}\\p{N}])`;

export const SYMBOL = `(?:${Object.values(SYMBOLS).join('|')})\\uFE0F?`;
const EMPHASIS = '[\\s*_`]*';

/** A status as written: a box, a symbol, a word, or several of them in that order. */
export const STATUS = `(?:\\[[ xX/~-]\\]${EMPHASIS})?(?:(?:${SYMBOL}${EMPHASIS})?${WORD}(?:${EMPHASIS}${SYMBOL})?|${SYMBOL})|\\[[ xX/~-]\\]`;

const LEADING_STATUS = new RegExp(`^(?:${EMPHASIS}\\[?)??(${STATUS})`, 'iu');
const MEANINGS = STATUSES.map(
  (status) =>
    [
      status,
      new RegExp(`(?:^|[^\\p{L}])(?:${STATUS_WORDS[status]})$`, 'iu'),
      new RegExp(SYMBOLS[status], 'u'),
    ] as const,
);
const A_WORD = new RegExp(WORD, 'iu');
const A_SYMBOL = new RegExp(SYMBOL, 'gu');

export function boxStatus(mark: string): PhaseStatus {
  if (/[xX✓✔]/.test(mark)) return 'complete';
  return /[/~>]/.test(mark) ? 'in_progress' : 'pending';
}

/** The word decides, then the symbol, then the box. */
export function statusMeant(written: string): PhaseStatus {
  const word = A_WORD.exec(written)?.[0];
  const found = word
    ? MEANINGS.findLast(([, words]) => words.exec(word)?.[0] === word)
    : MEANINGS.find(([, , symbols]) => symbols.test(written));
  return found?.[0] ?? boxStatus(written);
}

/** What takes back the status before it: `?`, `, except the docs`, ` by Friday`, ` / pending` */
const HEDGE = /^[\s*_`,;(-]*(?:\?|\/|\||(?:except|but|apart|soon|when|once|after|if|pending|by \w+day)\b)/i;

/** The status that some text starts with. "Complete except X" and "done?" do not say complete. */
export function leadingStatus(text: string): { start: number; end: number; says: PhaseStatus } | undefined {
  const [whole, written] = LEADING_STATUS.exec(text) ?? [];
  if (!whole || !written) return undefined;
  const hedged = HEDGE.test(text.slice(whole.length));
  const says = statusMeant(written);
  return {
    start: whole.length - written.length,
    end: whole.length,
    says: hedged && says === 'complete' ? 'in_progress' : says,
  };
}

const NEW_WORDS = {
  symbol: { complete: '✅', in_progress: '🔄', pending: '⏳' },
  box: { complete: '[x]', in_progress: '[/]', pending: '[ ]' },
};

/** Another status in the style of the one written. */
export function restyleStatus(written: string, status: PhaseStatus, spelled: string = status): string {
  const hasWord = A_WORD.test(written);
  const word = (old: string): string => {
    const language = LANGUAGES.slice(1).find((words) => RegExp(`^(?:${anyOf(words.join())})$`, 'iu').test(old));
    const translated = language?.[STATUSES.indexOf(status)]?.split(',')[0];
    if (old === old.toLowerCase()) return translated ?? spelled;
    const spaced = translated ?? spelled.replace('_', ' ');
    return old === old.toUpperCase() ? spaced.toUpperCase() : spaced.replace(/^./, (first) => first.toUpperCase());
  };
  return written
    .replace(A_WORD, word)
    .replace(A_SYMBOL, NEW_WORDS.symbol[status])
    .replace(/^\[ *\S? *\]/, hasWord && status === 'in_progress' ? '[ ]' : NEW_WORDS.box[status]);
}

const PLAN_WORDS: [PlanStatus, RegExp][] = [
  ['planning', /^(?:planning|draft|proposed|规划中)/i],
  ['awaiting-result', /^(?:awaiting(?:[ _-]results?)?|waiting)/i],
  ['paused', /^(?:paused|on[ _-]hold|暂停)/i],
  ['blocked', /^(?:blocked|阻塞)/i],
  ['running', /^(?:running|approved)/i],
];

export function leadingPlanStatus(text: string): { start: number; end: number; says: PlanStatus } | undefined {
  const start = /^[\s*_`-]*/.exec(text)?.[0].length ?? 0;
  for (const [says, pattern] of PLAN_WORDS) {
    const word = pattern.exec(text.slice(start))?.[0];
    if (word) return { start, end: start + word.length, says };
  }
  const found = leadingStatus(text);
  return found && { ...found, says: found.says === 'complete' ? 'complete' : 'running' };
}

const PHASE = anyOf(
  'phase, stage, milestone, fase, faza, etapa, etap, étape, этап, фаза, 阶段, 階段, フェーズ, 단계, giai đoạn, المرحلة',
);
const STEP = anyOf('step, task, schritt, paso, passo, krok, шаг, 步骤, ステップ');
/** `2`, `2.1`, `3b`, `二` */
const NUMBER = '\\d+(?:\\.\\d+)*[a-z]?(?![a-z])|[一二三四五六七八九十]+';
/** `IV`, `B`, `two`, where no further word follows */
const NAMED = '(?:[ivx]+|[a-z]\\d*|one|two|three|four|five|six|seven|eight|nine|ten)(?=\\s*(?:$|[^\\p{L}\\s]))';
/** `Phase 2`, `Stage B`, `第二阶段` */
const labelOf = (word: string): RegExp =>
  new RegExp(
    `^(?:(?:${word})(?:[\\s#_-]*(${NUMBER})|\\s+(${NAMED}))|第?\\s*(${NUMBER})\\s*(?:${word})(?![a-z]))`,
    'iu',
  );

export const PHASE_LABEL = labelOf(PHASE);
export const STEP_LABEL = labelOf(STEP);

export function labelKey(title: string, label: RegExp): string | undefined {
  const match = label.exec(title) ?? label.exec(title.replace(/^\d+[.)]\s*/, ''));
  const key = (match?.[1] ?? match?.[2] ?? match?.[3])?.toLowerCase();
  const chinese = key?.length === 1 ? '一二三四五六七八九十'.indexOf(key) : -1;
  return chinese >= 0 ? String(chinese + 1) : key;
}

export const STATUS_NAME = anyOf(
  'status, state, 状态, 狀態, 状態, ステータス, 상태, statut, estado, stato, статус, الحالة',
);

export const PHASE_COLUMN = new RegExp(`^(?:${PHASE})s?(?![a-z])`, 'iu');

export const TASK_COLUMN = new RegExp(`^(?:sub-?)?(?:${STEP}|item|action|deliverable|任务|タスク)s?(?![a-z])`, 'iu');

/** A heading under which phases are listed: `Phases`, `Project milestones`, `Phase overview` */
export const PHASES_HEADING = new RegExp(
  `^(?:\\S+ )?(?:phases|stages|milestones|phasen|fases|etapas|étapes|этапы|фазы)(?: \\S+)?$|^\\S{0,4}(?:${PHASE})(?: (?:overview|status|summary|list)|\\S{0,2})$`,
  'iu',
);
/** A heading under which a checklist may stand for phases: `Steps`, `Implementation plan`, `TODO` */
export const STEPS_HEADING =
  /^(?:\S+ )?(?:steps|tasks|to-?dos?|plan|roadmap|checklist|implementation|schritte|étapes|pasos|шаги|手順|任务|步骤)$/iu;
