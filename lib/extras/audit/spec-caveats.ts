// What a branch did to the specs that its issues cite, whatever their records say.
import type { Caveat } from '../../diff/caveat.ts';
import { findBlobs } from '../../git/objects.ts';
import { cites, specCaveat } from '../../issues/evidence/changed-specs.ts';
import { indexStore } from '../../issues/model/issue-index.ts';
import { compileScope, covers } from '../../issues/model/scope.ts';
import { fingerprint } from '../../issues/store/source-files.ts';
import { type BranchIssues, type EndedIssue, firstClaim } from './branch-issues.ts';
import type { BranchRange } from './branch-range.ts';

/** A spec that changed before the commit of an issue's first claim, or that a scope named, was meant to change. */
export function branchSpecCaveats(range: BranchRange, issues: BranchIssues): (each: EndedIssue) => Caveat[] {
  const { repo, base, head, changed } = range;
  const { before, after } = issues.settings;
  const byPath = new Map([...after.sources, ...before.sources].map((source) => [source.url, source]));
  const sources = [...byPath.values()].filter(({ url }) => changed.includes(url));
  const store = indexStore(issues.all, []);
  const agreedOf = ({ agreed, later, now }: EndedIssue) => (agreed ?? later[0] ?? now).issue;
  const named = compileScope(issues.ended.flatMap((each) => agreedOf(each).scope));
  return (each) =>
    sources.flatMap((source) => {
      if (!cites(store, agreedOf(each), source) && !cites(store, each.now.issue, source)) return [];
      const claim = each.later[firstClaim(each.later)];
      const names = [base, claim ? `${claim.commit}^` : base, head].map((commit) => `${commit}:${source.url}`);
      const [atBase, atClaim = atBase, atHead] = names
        .map(findBlobs(repo, names))
        .map((text) => text && fingerprint(text));
      if (!atClaim || atBase === atHead) return [];
      if (atClaim === atHead) return each.agreed && atBase ? specCaveat('source-changed', source) : [];
      return specCaveat(covers(named, source.url) ? 'source-changed' : 'contract-weakened', source);
    });
}
