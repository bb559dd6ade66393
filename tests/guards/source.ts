import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { PROJECT_ROOT } from '../../infra/build/bundles.ts';

export interface SourceFile {
  /** From the project's root, with forward slashes. */
  path: string;
  text: string;
}

/** Every file that can end up in the deployed app. */
export function runtimeSource(): SourceFile[] {
  return ['functions', 'shared'].flatMap((folder) =>
    readdirSync(join(PROJECT_ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.([cm]?[jt]sx?|json|html)$/.test(name))
      .map((name) => posix.join(folder, name.replaceAll(sep, '/')))
      .map((path) => ({ path, text: readFileSync(join(PROJECT_ROOT, path), 'utf8') })),
  );
}

const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\s]+)['"`]/g;
const TYPE_IMPORT = /^(?:import|export) type [^;]*? from '[^']+';/gm;

/** Packages by name, and the project's own files by their path from the root. */
export function importsOf({ path, text }: SourceFile): string[] {
  return [...text.matchAll(IMPORT)].map(([, specifier]) =>
    specifier!.startsWith('.') ? posix.join(posix.dirname(path), specifier!) : specifier!,
  );
}

/** The imports that are left when the code runs. */
export function valueImportsOf(file: SourceFile): string[] {
  return importsOf({ ...file, text: file.text.replaceAll(TYPE_IMPORT, '') });
}
