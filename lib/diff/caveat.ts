/** The kinds of caveat, and whether each is serious. */
const SERIOUS = {
  forced: true,
  'by-hand': true,
  'nothing-changed': true,
  'contract-weakened': true,
  'tests-weakened': true,
  'checks-silenced': false,
  unchecked: false,
  'already-failing': false,
  'source-changed': false,
  unproven: false,
  'tests-changed': false,
  'looks-unfinished': false,
  // Earlier releases stored it where this one says `tests-changed`.
  'expectations-changed': false,
};

export type CaveatKind = keyof typeof SERIOUS;

export const CAVEAT_KINDS = Object.keys(SERIOUS) as CaveatKind[];

/** A fact that a reviewer should know about a finished issue. */
export interface Caveat {
  kind: CaveatKind;
  detail: string;
}

export const isSerious = ({ kind }: Caveat): boolean => SERIOUS[kind];

const isCaveatKind = (word: string): word is CaveatKind => Object.hasOwn(SERIOUS, word);

/** As a file stores it and a person reads it: `forced: the build server is down` */
export const caveatText = ({ kind, detail }: Caveat): string => (detail ? `${kind}: ${detail}` : kind);

/** Undefined for a kind that this version does not know. */
export function readCaveat(text: string): Caveat | undefined {
  const [kind = '', ...detail] = text.split(':');
  return isCaveatKind(kind) ? { kind, detail: detail.join(':').trim() } : undefined;
}

export const kindsOf = (caveats: Caveat[]): CaveatKind[] => [...new Set(caveats.map(({ kind }) => kind))];

/** The same fact, although its line has moved. */
export const caveatIdentity = ({ kind, detail }: Caveat): string => `${kind} ${detail.replace(/:\d+/, '')}`;

const MOST_NAMED = 3;
/** The last entry of a kind that had too many to store: `and 12 more` */
const NOT_STORED = /^and (\d+) more$/;

/** How many caveats there are of a kind, and the first few. */
export function tally(caveats: Caveat[], kind: CaveatKind): { total: number; names: string } {
  const details = caveats.filter((each) => each.kind === kind).map(({ detail }) => detail);
  const total = details.reduce((sum, detail) => sum + Number(NOT_STORED.exec(detail)?.[1] ?? 1), 0);
  const rest = total > MOST_NAMED ? [`and ${total - MOST_NAMED} more`] : [];
  return { total, names: [...details.slice(0, MOST_NAMED), ...rest].join('; ') };
}

/** For a reader: each serious caveat, and then one for each other kind, so that twenty suppressions bury no skip. */
export function inBrief(caveats: Caveat[]): Caveat[] {
  const others = kindsOf(caveats.filter((each) => !isSerious(each))).map((kind) => {
    const { total, names } = tally(caveats, kind);
    return { kind, detail: total > 1 ? `${total} in all: ${names}` : names };
  });
  return [...caveats.filter(isSerious), ...others];
}
