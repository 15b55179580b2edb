/** The kinds of caveat, and whether each is serious. */
const SERIOUS = {
  forced: true,
  'by-hand': true,
  'nothing-changed': true,
  'contract-weakened': true,
  'tests-weakened': true,
  'checks-silenced': false,
  unchecked: false,
  unproven: false,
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
