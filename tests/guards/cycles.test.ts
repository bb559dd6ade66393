import { expect, it } from 'vitest';
import { featureOf } from './layers.ts';
import { importsOf, runtimeSource, type SourceFile } from './source.ts';

/** Cycles of imports, those of types too, between the groups that `groupOf` puts files in. */
function cycles(files: SourceFile[], groupOf: (path: string) => string | undefined) {
  const edges = new Map<string | undefined, Set<string | undefined>>();
  for (const file of files) {
    const targets = edges.get(groupOf(file.path)) ?? new Set();
    for (const target of importsOf(file)) targets.add(groupOf(target));
    edges.set(groupOf(file.path), targets);
  }
  const found: string[] = [];
  const done = new Set<string>();
  const visit = (group: string | undefined, trail: string[]) => {
    if (group === undefined || group === trail.at(-1) || done.has(group)) return;
    if (trail.includes(group)) {
      found.push([...trail.slice(trail.indexOf(group)), group].join(' → '));
      return;
    }
    for (const next of edges.get(group) ?? []) visit(next, [...trail, group]);
    done.add(group);
  };
  for (const group of edges.keys()) visit(group, []);
  return found;
}

const itself = (path: string) => path;

it('no files import each other in a circle', () => {
  expect(cycles(runtimeSource(), itself)).toEqual([]);
});

it('nor do features', () => {
  expect(cycles(runtimeSource(), featureOf)).toEqual([]);
});

it('a circle is found, also through types and between different files of two features', () => {
  const file = (path: string, target: string) => ({
    path: `shared/features/${path}.ts`,
    text: `import type { X } from '../${target}.ts';`,
  });
  const features = [file('a/one', 'b/index'), file('b/two', 'a/index')];
  expect(cycles(features, featureOf)).toEqual(['a → b → a']);
  expect(cycles(features, itself)).toEqual([]);
  expect(cycles([file('a/one', 'a/two'), file('a/two', 'a/one')], itself)).toHaveLength(1);
});
