import { attempt, FileError } from '../../../core/files/file-error.ts';
import type { SourceFile } from './upload.ts';

export interface FileReport {
  readonly file: string;
  readonly result: 'imported' | 'skipped' | 'failed';
  readonly message: string;
}

type Named = Pick<SourceFile, 'path'>;

const RANK = { skipped: 0, imported: 1, failed: 2 };
const MAX_MESSAGES = 10;

/** What became of each file. One that holds several policies gets the gravest of their results. */
export class FileReports {
  readonly #entries = new Map<Named, { result: FileReport['result']; messages: string[] }>();

  constructor(files: readonly SourceFile[]) {
    for (const file of files) this.#entries.set(file, { result: 'skipped', messages: [] });
  }

  add(file: Named, result: FileReport['result'], ...messages: string[]): void {
    const entry = this.#entries.get(file) ?? { result, messages: [] };
    if (RANK[result] > RANK[entry.result]) entry.result = result;
    // Faults come first, so that they are not the ones cut off.
    if (result === 'failed')
      entry.messages = [...messages, ...entry.messages.slice(0, MAX_MESSAGES)];
    else if (entry.messages.length <= MAX_MESSAGES) {
      entry.messages = [...new Set([...entry.messages, ...messages])];
    }
    this.#entries.set(file, entry);
  }

  /** Records a `FileError` as the file's failure. */
  trying(file: SourceFile, work: () => void): void {
    const fault = attempt(work);
    if (fault instanceof FileError) this.add(file, 'failed', fault.message);
  }

  list(): FileReport[] {
    return Array.from(this.#entries, ([file, { result, messages }]) => {
      const shown = [...new Set(messages.slice(0, MAX_MESSAGES))].map((text) => text.slice(0, 500));
      const more = messages.length > MAX_MESSAGES ? ['There is more.'] : [];
      return { file: file.path, result, message: [...shown, ...more].join(' ') };
    });
  }
}
