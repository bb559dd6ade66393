import { textOf } from '../../../core/json.ts';
import { childPath } from '../parts.ts';
import { keyedBy } from '../row.ts';
import type { ChildWriter, Write } from '../write-rules.ts';
import { memberChanges } from './members.ts';

const LIST = 'deviceManagement/roleAssignments';

export const roleAssignmentWriter: ChildWriter = {
  properties: ['roleAssignments'],
  writes(change) {
    const { added, updated, removedIds } = memberChanges(
      change,
      'roleAssignments',
      keyedBy('displayName'),
    );
    const role = change.urlOf(`deviceManagement/roleDefinitions('${textOf(change.live.id)}')`);
    return [
      ...removedIds.map((id): Write => ({ method: 'DELETE', path: childPath(LIST, { id }) })),
      ...updated.map(({ id, wanted }): Write => ({
        method: 'PATCH',
        path: childPath(LIST, { id }),
        body: { ...wanted, 'roleDefinition@odata.bind': role },
      })),
      ...added.map((wanted): Write => ({
        method: 'POST',
        path: LIST,
        body: { ...wanted, 'roleDefinition@odata.bind': role },
        adds: true,
      })),
    ];
  },
};
