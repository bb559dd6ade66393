import { type JsonObject, isJsonObject } from '../../../core/json.ts';
import { pathOf } from '../../../intune/capture/paths.ts';
import { diffAssignments } from '../../../intune/compare/diff-items.ts';
import { assignmentEssence } from '../../../intune/compare/essence.ts';
import type { SealedItem } from '../../../intune/item.ts';
import { intuneTypeOf } from '../../../intune/registry/index.ts';
import { childPath } from '../../../intune/registry/parts.ts';
import type { Write } from '../../../intune/registry/write-rules.ts';
import { narrows } from './wanted-assignments.ts';

const ALL_DEVICES = { '@odata.type': '#microsoft.graph.allDevicesAssignmentTarget' };

function isAmong(one: JsonObject, others: readonly JsonObject[]): boolean {
  return others.some((other) => diffAssignments([one], [other]).length === 0);
}

/** Ordered so that, between writes, no device outside the old and new assignments is targeted. */
function oneByOne(path: string, surplus: JsonObject[], lacking: JsonObject[]): Write[] {
  const list = `${path}/assignments`;
  const remove = (one: JsonObject): Write => ({ method: 'DELETE', path: childPath(list, one) });
  const add = (body: JsonObject): Write => ({ method: 'POST', path: list, body, adds: true });
  return [
    ...surplus.filter((one) => !narrows(one)).map(remove),
    ...lacking.filter(narrows).map(add),
    ...surplus.filter(narrows).map(remove),
    ...lacking.filter((one) => !narrows(one)).map(add),
  ];
}

/** Puts the writes that set the assignments before, into or after those that set the content. */
export function withAssignWrites(
  content: readonly Write[],
  live: SealedItem,
  wanted: JsonObject[],
): Write[] {
  const type = intuneTypeOf(live.collection);
  const path = pathOf(type, live.content);
  const current = (live.assignments ?? []).filter((one) => assignmentEssence([one]).length > 0);
  const surplus = current.filter((one) => !isAmong(one, wanted));
  const lacking = wanted.filter((one) => !isAmong(one, current));
  const onlyNarrows =
    !surplus.some(narrows) &&
    lacking.every((one) => narrows(one) || isAmong({ ...one, target: ALL_DEVICES }, current));
  const inOrder = (writes: Write[]): Write[] =>
    onlyNarrows ? [...writes, ...content] : [...content, ...writes];

  const assign = type.write?.assign ?? {};
  if (assign === 'one by one') return inOrder(oneByOne(path, surplus, lacking));
  const { action = 'assign', key = 'assignments' } = assign;
  const write: Write = { method: 'POST', path: `${path}/${action}`, body: { [key]: wanted } };
  // Set a policy set's members and assignments in one call, so old and new are never mixed.
  const shared = content.find((other) => other.path === write.path);
  if (!shared || !isJsonObject(shared.body)) return inOrder([write]);
  const both = { ...shared, body: { ...shared.body, [key]: wanted } };
  return content.map((other) => (other === shared ? both : other));
}
