import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { importLimits, MIB } from '../../shared/features/import/index.ts';

export interface LocalFile {
  readonly path: string;
  /** As the API gets it: from the folder that was named, with forward slashes. */
  readonly name: string;
  readonly size: number;
}

function unreadable(path: string): (error: NodeJS.ErrnoException) => never {
  return ({ code }) => {
    throw new Error(`${path} cannot be read (${code}).`);
  };
}

/** `seen` keeps a link from leading in circles, and a file that is named twice from going twice. */
async function* filesUnder(
  path: string,
  name: string,
  seen: Set<string>,
): AsyncGenerator<LocalFile> {
  const found = await stat(path).catch(unreadable(path));
  const real = await realpath(path);
  if (seen.has(real)) return;
  seen.add(real);
  if (found.isFile()) yield { path, name, size: found.size };
  if (!found.isDirectory()) return;
  for (const child of (await readdir(path).catch(unreadable(path))).toSorted()) {
    if (!child.startsWith('.')) yield* filesUnder(join(path, child), `${name}/${child}`, seen);
  }
}

/** The named files, and those in the named folders that are not hidden. */
export async function findFiles(paths: readonly string[]): Promise<LocalFile[]> {
  const [files, seen] = [[] as LocalFile[], new Set<string>()];
  let bytes = 0;
  for (const path of paths) {
    for await (const file of filesUnder(path, basename(resolve(path)), seen)) {
      bytes += file.size;
      if (files.push(file) > importLimits.files || bytes > importLimits.uploadBytes) {
        const limit = `${importLimits.files} files and ${importLimits.uploadBytes / MIB} MiB`;
        throw new Error(`An import may have ${limit}. Import it in parts, or as a zip.`);
      }
    }
  }
  if (files.length === 0) throw new Error(`There are no files in ${paths.join(', ')}.`);
  return files;
}

export async function attach(
  form: FormData,
  field: string,
  path: string,
  name = basename(path),
): Promise<void> {
  form.append(field, new Blob([await readFile(path).catch(unreadable(path))]), name);
}
