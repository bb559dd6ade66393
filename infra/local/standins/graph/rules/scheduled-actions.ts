import { randomUUID } from 'node:crypto';
import type { GraphObject, Properties } from '../../types/directory.ts';
import { NIL_GUID, records } from '../../values.ts';
import { allowOnly, bodyOf, listIn } from '../protocol/call.ts';
import { rejected } from '../protocol/errors.ts';
import { reviseObject, withIds } from '../resources/objects.ts';
import { checkReferences } from '../resources/references.ts';
import type { Operation } from './rule.ts';

/** Checks a compliance policy's actions for noncompliance, and gives them new ids. */
export function acceptScheduledActions(rules: unknown): Properties[] {
  const actions = records(rules).flatMap((rule) => records(rule.scheduledActionConfigurations));
  if (actions.filter(({ actionType }) => actionType === 'block').length !== 1) {
    throw rejected('Compliance policy must have one and only one block scheduled action.');
  }
  for (const action of actions) action.id = randomUUID();
  // Real exports show that the rule's name is not kept.
  return records(rules).map((rule) => ({ ...rule, id: randomUUID(), ruleName: null }));
}

export function completeScheduledActions(object: GraphObject): void {
  object.scheduledActionsForRule = withIds(object.scheduledActionsForRule).map((rule) => ({
    ...rule,
    scheduledActionConfigurations: withIds(rule.scheduledActionConfigurations).map((action) => ({
      ...action,
      notificationTemplateId: action.notificationTemplateId || NIL_GUID,
      notificationMessageCCList: action.notificationMessageCCList ?? [],
    })),
  }));
}

export function setScheduledActions(key: string): Operation {
  return (call, target) => {
    const body = bodyOf(call);
    allowOnly(body, [key]);
    checkReferences(call.tenant, body);
    const scheduledActionsForRule = acceptScheduledActions(listIn(body, key));
    reviseObject(call.tenant, target, { ...target.object, scheduledActionsForRule });
    return { status: 204 };
  };
}
