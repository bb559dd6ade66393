import { importsOf, type SourceFile } from './source.ts';

export interface Guard {
  rule: string;
  /** What in this file breaks the rule. */
  find: (file: SourceFile) => string[];
  /** Files, or folders with a closing slash. */
  allowed?: string[];
  /** Files that the guard must catch, by path. */
  offenders: Record<string, string>;
}

export const matching = (pattern: RegExp) => (file: SourceFile) =>
  file.text.match(new RegExp(pattern, `${pattern.flags}g`)) ?? [];

export const importing =
  (pattern: RegExp, list = importsOf) =>
  (file: SourceFile) =>
    list(file).filter((target) => pattern.test(target));

export function violations({ find, allowed = [] }: Guard, files: SourceFile[]): string[] {
  return files
    .filter(({ path }) => !allowed.some((place) => path.startsWith(place)))
    .flatMap((file) => find(file).map((found) => `${file.path}: ${found}`));
}
