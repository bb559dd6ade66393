import { type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import type { MemberRule } from '../intune-type.ts';
import { childPath } from '../parts.ts';
import type { Change, ChildWriter, Write } from '../write-rules.ts';

export interface MemberChanges {
  readonly added: JsonObject[];
  readonly updated: {
    readonly id: string;
    readonly wanted: JsonObject;
    readonly live: JsonObject;
  }[];
  readonly removedIds: string[];
}

/** What turns the live members of a property into the wanted ones. */
export function memberChanges(change: Change, property: string, rule: MemberRule): MemberChanges {
  const unmatched = objectsOf(change.live[property]);
  const changes: MemberChanges = { added: [], updated: [], removedIds: [] };
  for (const wanted of objectsOf(change.wanted[property])) {
    const key = rule.key(wanted);
    const index = unmatched.findIndex((member) => rule.key(member) === key);
    const [live] = index < 0 ? [] : unmatched.splice(index, 1);
    if (!live) changes.added.push(wanted);
    else if (change.differs(`${property}[${key}]`)) {
      changes.updated.push({ id: textOf(live.id) ?? '', wanted, live });
    }
  }
  changes.removedIds.push(...unmatched.map((member) => textOf(member.id) ?? ''));
  return changes;
}

/** A property that one action replaces as a whole. */
export function replacedBy(property: string, action: string, key = property): ChildWriter {
  return {
    properties: [property],
    writes: ({ path, wanted }) => [
      { method: 'POST', path: `${path}/${action}`, body: { [key]: wanted[property] ?? [] } },
    ],
  };
}

/** A property whose members are posted, patched and deleted one by one. */
export function eachMember(property: string, rule: MemberRule): ChildWriter {
  return {
    properties: [property],
    writes(change) {
      const list = `${change.path}/${property}`;
      const { added, updated, removedIds } = memberChanges(change, property, rule);
      return [
        ...removedIds.map((id): Write => ({ method: 'DELETE', path: childPath(list, { id }) })),
        ...updated.map(({ id, wanted }): Write => ({
          method: 'PATCH',
          path: childPath(list, { id }),
          body: wanted,
        })),
        ...added.map((body): Write => ({ method: 'POST', path: list, body, adds: true })),
      ];
    },
  };
}
