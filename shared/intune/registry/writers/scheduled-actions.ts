import { type JsonObject, objectsOf } from '../../../core/json.ts';
import { NO_ID } from '../reference-kinds.ts';
import type { ChildWriter } from '../write-rules.ts';

/** Intune's own default: a device that fails is marked noncompliant at once. */
export function defaultRules(): JsonObject[] {
  const block = { actionType: 'block', gracePeriodHours: 0, notificationTemplateId: NO_ID };
  return [{ scheduledActionConfigurations: [block] }];
}

export function namedRules(content: JsonObject): JsonObject[] {
  const rules = objectsOf(content.scheduledActionsForRule);
  return (rules.length > 0 ? rules : defaultRules()).map((rule) => ({
    ...rule,
    ruleName: 'PasswordRequired',
  }));
}

export function scheduledActionWriter(action: string, key: string): ChildWriter {
  return {
    properties: ['scheduledActionsForRule'],
    writes: ({ path, wanted }) => [
      { method: 'POST', path: `${path}/${action}`, body: { [key]: namedRules(wanted) } },
    ],
  };
}
