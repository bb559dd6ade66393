import type { Snapshot } from '../../../intune/compare/index.ts';
import { MANIFEST_NAME } from '../../backups/index.ts';
import { readDocument } from './documents.ts';
import { type FileReport, FileReports } from './file-reports.ts';
import { ForeignExports } from './foreign-exports.ts';
import type { ImportedItem } from './imported-item.ts';
import { importLimits } from './limits.ts';
import { OwnExports } from './own-exports.ts';
import { listFiles, type SourceFile, type UploadedFile } from './upload.ts';

export type { FileReport } from './file-reports.ts';
export { sealImported, type ImportedItem } from './imported-item.ts';
export { importLimits, ImportLimitError } from './limits.ts';
export { checkUpload, type UploadedFile } from './upload.ts';

export interface ImportResult {
  readonly items: ImportedItem[];
  /** One for each file, in the order of the upload, then any that a manifest misses. */
  readonly files: FileReport[];
  readonly references: Snapshot['references'];
  /** The directory is known only when the upload is one export of ours and nothing else. */
  readonly origin: Pick<Snapshot, 'directoryId' | 'collections'>;
}

/** What an archiver, a file manager or Git adds to a folder. */
const LITTER = /(^|\/)(__MACOSX\/|\.git\/|\._[^/]*$)/;

/** Reads exported policies. Throws `ImportLimitError`; every other fault is one file's report. */
export function readImport(upload: readonly UploadedFile[]): ImportResult {
  const sources = listFiles(upload);
  const reports = new FileReports(sources);
  const budget = { depth: importLimits.valueDepth, values: importLimits.values };
  const own = new OwnExports(reports);
  const foreign = new ForeignExports(reports, budget);
  const read = (file: SourceFile): void => {
    if (LITTER.test(file.path)) return reports.add(file, 'skipped', 'Not a policy: a system file.');
    own.verify(file);
    const document = readDocument(file, budget);
    if (!document) return foreign.addOtherFile(file);
    if (!own.addDocument(document)) foreign.addDocument(document);
    reports.add(file, 'skipped', ...document.notes);
  };
  const rank = (file: SourceFile): number => (file.path.endsWith(MANIFEST_NAME) ? 0 : 1);
  for (const file of sources.toSorted((a, b) => rank(a) - rank(b))) {
    reports.trying(file, () => read(file));
  }
  own.reportMissing();
  const others = foreign.finish();
  const items = withDistinctIds([...own.items, ...others], reports);
  const files = reports.list();

  const manifest = others.length === 0 && own.manifests.length === 1 ? own.manifests[0] : undefined;
  const held = [...new Set(items.map((item) => item.collection))];
  const collections =
    manifest?.collections ?? held.map((name) => ({ collection: name, complete: true }));
  // A file that failed could have been of any type, so no absence proves anything.
  const allRead = files.every(({ result }) => result !== 'failed');
  return {
    items,
    files,
    references: [...own.manifests.flatMap(({ references }) => references), ...foreign.names.list()],
    origin: {
      directoryId: manifest?.entra_tenant_id ?? null,
      collections: collections.map((one) => ({ ...one, complete: one.complete && allRead })),
    },
  };
}

/** Two files may hold one policy. Both are kept, and only the first goes by its id. */
function withDistinctIds(
  found: readonly (readonly [SourceFile, ImportedItem])[],
  reports: FileReports,
): ImportedItem[] {
  const firstFiles = new Map<string, SourceFile>();
  return found.map(([file, item]) => {
    const key = `${item.collection} ${item.sourceId}`;
    const first = item.sourceId === null ? undefined : firstFiles.get(key);
    if (!first) {
      firstFiles.set(key, file);
      return item;
    }
    reports.add(file, 'imported', `It has the same id as a policy in ${first.path}.`);
    return { ...item, sourceId: null };
  });
}
