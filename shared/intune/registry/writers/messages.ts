import { childPath } from '../parts.ts';
import { keyedBy, omit } from '../row.ts';
import type { ChildWriter, Write } from '../write-rules.ts';
import { memberChanges } from './members.ts';

const MESSAGES = 'localizedNotificationMessages';

export const messageWriter: ChildWriter = {
  properties: [MESSAGES],
  writes(change) {
    const list = `${change.path}/${MESSAGES}`;
    const { added, updated, removedIds } = memberChanges(change, MESSAGES, keyedBy('locale'));
    const defaultFirst = added.toSorted(
      (a, b) => Number(b.isDefault === true) - Number(a.isDefault === true),
    );
    return [
      ...defaultFirst.map((body): Write => ({ method: 'POST', path: list, body, adds: true })),
      ...updated.map(({ id, wanted, live }): Write => {
        const becomesDefault = wanted.isDefault === true && live.isDefault !== true;
        const body = omit(wanted, becomesDefault ? ['locale'] : ['locale', 'isDefault']);
        return { method: 'PATCH', path: childPath(list, { id }), body };
      }),
      ...removedIds.map((id): Write => ({ method: 'DELETE', path: childPath(list, { id }) })),
    ];
  },
};
