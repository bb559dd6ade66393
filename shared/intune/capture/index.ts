export { listAll, listPage, pathOf, probe, sourceIdOf, stampOf } from './list.ts';
export { readAssignments, readItem, readOne } from './read-item.ts';
export { type Reference, referencesOf } from './references.ts';
export { type ResolvedReference, referenceProblems, resolveReferences } from './resolve.ts';
