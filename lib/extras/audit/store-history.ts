// The store as git has it, with no checkout and no `run/`.

import { posix } from 'node:path';
import { type KnownFailure, parseKnownFailures } from '../../checks/known-failures.ts';
import { ArmError, type Finding, ReadError, reading, unreadable } from '../../files/errors.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { isMarkdown } from '../../files/paths.ts';
import { decode } from '../../files/text.ts';
import { readBlobs } from '../../git/objects.ts';
import { blobsAt, fileVersions } from '../../git/range.ts';
import type { Repo } from '../../git/run.ts';
import { textIn } from '../../git/versions.ts';
import { type Body, readBody } from '../../issues/model/body.ts';
import { type Issue, idKey } from '../../issues/model/issue.ts';
import { pushTo } from '../../issues/model/issue-index.ts';
import { issueFrom } from '../../issues/model/parse-issue.ts';
import { type Config, DEFAULT_CONFIG, parseConfig } from '../../issues/store/config.ts';
import { CONFIG, ISSUES, KNOWN_FAILURES, STORE } from '../../issues/store/dirs.ts';
import { readRecord } from '../../issues/store/record-files.ts';
import { SOURCES, type Source } from '../../issues/store/source-files.ts';
import { once } from '../../issues/store/workspace.ts';

/** An issue's file as one commit has it. */
export interface Version {
  issue: Issue;
  body(): Body;
}

export interface CommittedVersion extends Version {
  commit: string;
  time: number;
  author: string;
}

export interface Snapshot {
  /** By `idKey`, since a file can be renamed. */
  issues: Map<string, Version>;
  unreadable: Finding[];
}

/** Where the store's files are in a commit: under `.armature/`, or at the top of the store's own branch. */
export interface StoreSource {
  repo: Repo;
  ownBranch: boolean;
}

const inCommit = ({ ownBranch }: StoreSource, file: string): string =>
  ownBranch ? file.slice(STORE.length + 1) : file;

const inCheckout = ({ ownBranch }: StoreSource, path: string): string => (ownBranch ? `${STORE}/${path}` : path);

function readVersion(file: string, content: Uint8Array | undefined): Version | Finding {
  if (!content) throw new ArmError('refused', `git cannot read a version of ${file}`, 'Run `git fetch --refetch`.');
  try {
    const { text } = decode(content);
    const document = parseDocument(text);
    return { issue: issueFrom(document, file, text), body: once(() => readBody(document)) };
  } catch (error) {
    return unreadable(file, error);
  }
}

export function containsStore(repo: Repo, commit: string): boolean {
  return blobsAt(repo, commit, [CONFIG, ISSUES]).size > 0;
}

export function issuesAt(source: StoreSource, commit: string): Snapshot {
  const files = [...blobsAt(source.repo, commit, [inCommit(source, ISSUES)])].filter(([path]) =>
    isMarkdown(posix.basename(path)),
  );
  const content = readBlobs(
    source.repo,
    files.map(([, blob]) => blob),
  );
  const snapshot: Snapshot = { issues: new Map(), unreadable: [] };
  for (const [path, blob] of files) {
    const file = inCheckout(source, path);
    const read = readVersion(file, content(blob));
    if (!('issue' in read)) {
      snapshot.unreadable.push(read);
      continue;
    }
    const twin = snapshot.issues.get(idKey(read.issue.id))?.issue;
    if (twin) {
      const message = `ID ${twin.id} is also used by ${twin.file}`;
      snapshot.unreadable.push({ severity: 'error', rule: 'duplicate-id', file, line: 1, message, fix: 'Keep one.' });
    } else snapshot.issues.set(idKey(read.issue.id), read);
  }
  return snapshot;
}

export interface History {
  /** Each issue's readable versions by `idKey`, oldest first. */
  versions: Map<string, CommittedVersion[]>;
  /** When each file was last deleted, in seconds. */
  deletedAt: Map<string, number>;
}

export function issueHistory(source: StoreSource, range: string): History {
  const all = fileVersions(source.repo, range, [inCommit(source, ISSUES)]).filter(({ path }) =>
    isMarkdown(posix.basename(path)),
  );
  const content = readBlobs(
    source.repo,
    all.map(({ blob }) => blob),
  );
  const history: History = { versions: new Map(), deletedAt: new Map() };
  for (const { path, blob, commit, time, author } of all) {
    const file = inCheckout(source, path);
    if (!blob) {
      history.deletedAt.set(file, time);
      continue;
    }
    const read = readVersion(file, content(blob));
    if ('issue' in read) pushTo(history.versions, idKey(read.issue.id), { ...read, commit, time, author });
  }
  return history;
}

export type Settings = Config & { knownFailures: KnownFailure[]; sources: Source[] };

/** `arm validate` reports a record that cannot be read, and it names no file to compare. */
function sourcesAt(source: StoreSource, commit: string): Source[] {
  const files = blobsAt(source.repo, commit, [inCommit(source, `${STORE}/${SOURCES.folder}`)]);
  const content = readBlobs(source.repo, [...files.values()]);
  return [...files].flatMap(([path, blob]) => {
    try {
      return readRecord(SOURCES, textIn(content(blob)) ?? '', path);
    } catch (error) {
      if (error instanceof ReadError) return [];
      throw error;
    }
  });
}

/** The defaults, where the commit has no store yet. */
export function settingsAt(source: StoreSource, commit: string): Settings {
  const read = <T>(file: string, parse: (text: string) => T): T | undefined => {
    const name = `${commit}:${inCommit(source, file)}`;
    const content = readBlobs(source.repo, [name])(name);
    return content && reading(file, () => parse(decode(content).text));
  };
  return {
    ...DEFAULT_CONFIG,
    ...read(CONFIG, parseConfig),
    knownFailures: read(KNOWN_FAILURES, parseKnownFailures) ?? [],
    sources: sourcesAt(source, commit),
  };
}
