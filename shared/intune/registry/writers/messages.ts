import { type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import type { MemberRule } from '../intune-type.ts';
import { childPath } from '../parts.ts';
import { omit } from '../row.ts';
import type { ChildWriter, Write } from '../write-rules.ts';
import { memberChanges } from './members.ts';

const MESSAGES = 'localizedNotificationMessages';

export const byLocale: MemberRule = { key: ({ locale }) => textOf(locale)?.toLowerCase() ?? '' };

/** Graph gives a locale back in lower case, and flags in an order of its own. */
export function tidyTemplate(template: JsonObject): void {
  for (const message of objectsOf(template[MESSAGES])) message.locale = byLocale.key(message);
  const flags = textOf(template.brandingOptions)?.split(/, ?/);
  if (flags) template.brandingOptions = flags.toSorted().join(',');
}

export const messageWriter: ChildWriter = {
  properties: [MESSAGES],
  writes(change) {
    const list = `${change.path}/${MESSAGES}`;
    const { added, updated, removedIds } = memberChanges(change, MESSAGES, byLocale);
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
