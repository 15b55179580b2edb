import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ArmError, reading } from '../../files/errors.ts';
import { clip, shellWord, slug, some } from '../../files/format.ts';
import { renderDocument, setFields } from '../../files/frontmatter-edit.ts';
import { realPath, within } from '../../files/paths.ts';
import { findBlobs } from '../../git/objects.ts';
import { hunksSince } from '../../git/patches.ts';
import { fileVersions } from '../../git/range.ts';
import { resolveCommit } from '../../git/refs.ts';
import { literalPathspec } from '../../git/run.ts';
import { changedSpecs } from '../evidence/changed-specs.ts';
import { ID_FIX, type Issue, idKey, isValidId } from '../model/issue.ts';
import type { Store } from '../model/issue-index.ts';
import { type Dirs, STORE } from '../store/dirs.ts';
import { readRecord } from '../store/record-files.ts';
import {
  fingerprint,
  isAsRecorded,
  isWeb,
  listSources,
  localContent,
  SOURCES,
  type Source,
  sourceStatus,
} from '../store/source-files.ts';
import { readStoreFile } from '../store/store-files.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { inTransaction } from './transaction.ts';
import { writeStoreFile } from './write-change.ts';

export function getSource(dirs: Dirs, id: string): Source {
  const source = listSources(dirs).find((each) => idKey(each.id) === idKey(id));
  if (source) return source;
  throw new ArmError('not-found', `unknown source: ${id}`, 'See `arm sources list`, or add it with `arm sources add`.');
}

export function citing(store: Store, source: Source): Issue[] {
  return store.issues.filter((issue) => issue.sources?.some((id) => idKey(id) === idKey(source.id)));
}

/** It needs the store's lock. */
export function updateSource(ws: Workspace, { file }: Source, changes: Partial<Source>): void {
  const current = readStoreFile(ws.dirs, file)?.text ?? '';
  writeStoreFile(
    ws,
    file,
    current,
    reading(file, () => setFields(current, changes)),
  );
}

export interface NewSource {
  /** An address, or a path from `cwd`. */
  url: string;
  cwd: string;
  id?: string;
  title?: string;
  type?: Source['type'];
}

function locate({ dirs }: Workspace, { url, cwd, type }: NewSource): Pick<Source, 'url' | 'type' | 'fingerprint'> {
  if (type && (type === 'url') !== isWeb(url)) {
    throw new ArmError(
      'usage',
      `${url} is not of type ${type}`,
      'Use `url` for an http(s) address and `filesystem` for a path.',
    );
  }
  if (isWeb(url)) return { url, type: 'url', fingerprint: undefined };
  const path = realPath(resolve(cwd, url.startsWith('file:') ? fileURLToPath(url) : url));
  const stored = within(dirs.worktree, path) ?? within(dirs.root, path) ?? path;
  const content = localContent(dirs.root, stored);
  if (content) return { url: stored, type: 'filesystem', fingerprint: fingerprint(content) };
  throw new ArmError('not-found', `${resolve(dirs.root, stored)} is not a file`, 'Give the path of an existing file.');
}

/** Adding a known address again changes nothing. Adding under a known `id` moves that source. */
export function addSource(ws: Workspace, input: NewSource): { source: Source; first: boolean } {
  if (input.id !== undefined && !isValidId(input.id))
    throw new ArmError('usage', `\`${input.id}\` cannot be an ID`, ID_FIX);
  const where = locate(ws, input);
  return inTransaction(ws, (tracker) => {
    const sources = listSources(ws.dirs);
    const known = sources.find((each) => (input.id ? idKey(each.id) === idKey(input.id) : each.url === where.url));
    if (known) {
      // The old fingerprint stays, so that a move cannot hide a change.
      updateSource(ws, known, { url: where.url, type: where.type, title: input.title ?? known.title });
      return { source: getSource(ws.dirs, known.id), first: false };
    }
    const title = input.title ?? basename(where.url);
    const name = slug(input.title ?? title.replace(/\.\w+$/, '')) || 'source';
    let id = input.id ?? name;
    for (let number = 2; !input.id && (tracker.sources().has(idKey(id)) || !isValidId(id)); number++)
      id = `${name}-${number}`;
    const file = `${STORE}/sources/${id}.md`;
    const text = renderDocument({ id, title, ...where }, '');
    reading(file, () => readRecord(SOURCES, text, file));
    writeStoreFile(ws, file, undefined, text);
    return { source: { id, title, ...where, file }, first: !sources.length };
  });
}

const MAX_VERSIONS = 50;
const MAX_DIFF_LINES = 40;

/** The lines that changed in a local source, if a recent commit has the text that was recorded. */
export function sourceDiff(ws: Workspace, source: Source): string[] {
  const repo = repoOf(ws, ws.dirs.root);
  const path = source.type === 'filesystem' && within(repo.dir, resolve(repo.dir, source.url));
  if (!path || !ws.dirs.checkout || !resolveCommit(repo, 'HEAD')) return [];
  const versions = fileVersions(repo, 'HEAD', [literalPathspec(path)]).slice(-MAX_VERSIONS);
  const content = findBlobs(
    repo,
    versions.map(({ blob }) => blob),
  );
  const recorded = versions.findLast(({ blob }) => isAsRecorded(source, content(blob) ?? new Uint8Array()));
  const lines = recorded ? hunksSince(repo, recorded.commit, path) : [];
  const rest = `and ${lines.length - MAX_DIFF_LINES} more lines: git diff ${recorded?.commit.slice(0, 12)} -- ${shellWord(path)}`;
  return [
    ...lines.slice(0, MAX_DIFF_LINES).map((line) => clip(line, 400)),
    ...(lines.length > MAX_DIFF_LINES ? [rest] : []),
  ];
}

export interface SourceState extends Source {
  status: 'OK' | 'CHANGED' | 'MISSING';
  cited_by: string[];
  fix?: string;
}

export function verifySources(ws: Workspace, store: Store): SourceState[] {
  const { dirs } = ws;
  const changed = changedSpecs(ws, store);
  return listSources(dirs).map((source) => {
    const status = sourceStatus(dirs.root, source);
    const state = { ...source, status, cited_by: citing(store, source).map(({ id }) => id) };
    const sync = `\`arm sources sync ${shellWord(source.id)}\``;
    if (status === 'OK') return state;
    const toCheck = changed.find((each) => each.source.id === source.id)?.issues.map(({ id }) => id) ?? state.cited_by;
    if (status === 'CHANGED')
      return { ...state, fix: `Check ${some(toCheck, 20) || 'the issues'} against it, then run ${sync}.` };
    const moved = `If it moved, run \`arm sources add --id ${source.id} --url NEW_PATH\`; else \`arm sources remove ${source.id}\`.`;
    return { ...state, fix: source.type === 'url' ? `It was never fetched: run ${sync}.` : moved };
  });
}
