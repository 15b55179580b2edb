// Frozen: see texts.ts.

const anyOf = (words: string): string =>
  words
    .trim()
    .split(/\s*,\s*/)
    .sort((a, b) => b.length - a.length)
    .join('|')
    .replaceAll(' ', '[ _-]?');

const WORDS = anyOf(`
  complete, completed, done, finished, shipped, merged, in progress, ongoing, wip, active, current,
  started, doing, underway, running, partial, partially, mostly, almost, in review, blocked, pending,
  to do, not started, not complete, not completed, not done, incomplete, planned, open, waiting,
  queued, next, deferred, paused, on hold, skipped, cancelled, canceled, 完成, 已完成, 进行中, 部分完成, 待办, 待开始,
  待处理, 未开始, 未開始, 未完成, 完了, 済, 進行中, 作業中, 対応中, 未着手, 未完了, 완료, 진행 중, 대기, 미완료, erledigt, fertig,
  abgeschlossen, in arbeit, in bearbeitung, laufend, offen, ausstehend, terminé, terminée, fait,
  en cours, à faire, en attente, completado, completada, completo, completa, hecho, terminado,
  en curso, en progreso, pendiente, concluído, concluída, feito, em andamento, em progresso, pendente,
  completato, in corso, da fare, готово, завершено, завершен, завершён, выполнено, в работе,
  в процессе, не начато, не готово, ожидает, zakończone, gotowe, w toku, do zrobienia, hoàn thành,
  đang làm, chưa bắt đầu, مكتمل, قيد التنفيذ, لم يبدأ`);
const WORD = `(?:${WORDS})(?![\\p{L}\\p{N}])`;

export const SYMBOL = '(?:✅|✔|✓|☑|🟢|🔄|🚧|🔨|🟡|▶|🏗|⏸|⏳|⬜|☐|🔲|⚪|🔴|❌|📋|⏭)\\uFE0F?';
const EMPHASIS = '[\\s*_`]*';

/** A status as written: a box, a symbol, a word, or several of them in that order. */
export const STATUS = `(?:\\[[ xX/~-]\\]${EMPHASIS})?(?:(?:${SYMBOL}${EMPHASIS})?${WORD}(?:${EMPHASIS}${SYMBOL})?|${SYMBOL})|\\[[ xX/~-]\\]`;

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

/** Steps count as phases only in a plan that has no phases. */
export const LABELS: RegExp[] = [labelOf(PHASE), labelOf(STEP)];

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

/** A heading under which phases are listed: `Phases`, `Project milestones`, `Phase overview` */
export const PHASES_HEADING = new RegExp(
  `^(?:\\S+ )?(?:phases|stages|milestones|phasen|fases|etapas|étapes|этапы|фазы)(?: \\S+)?$|^\\S{0,4}(?:${PHASE})(?: (?:overview|status|summary|list)|\\S{0,2})$`,
  'iu',
);
/** A heading under which a checklist may stand for phases: `Steps`, `Implementation plan`, `TODO` */
export const STEPS_HEADING =
  /^(?:\S+ )?(?:steps|tasks|to-?dos?|plan|roadmap|checklist|implementation|schritte|étapes|pasos|шаги|手順|任务|步骤)$/iu;
