import { type JsonObject, objectsOf } from '../../../core/json.ts';
import { notEverywhere } from '../absence.ts';
import type { ReferenceRule } from '../intune-type.ts';
import { listWith } from '../parts.ts';
import { NO_ID } from '../reference-kinds.ts';
import { documents, intune, keyedBy, known, liveReport, REFERENCE, row } from '../row.ts';
import { defaultRules, namedRules, scheduledActionWriter } from '../writers/scheduled-actions.ts';
import { builtOfSettings, listedOrExpandedSettings } from './catalog.ts';

const ACTIONS = 'scheduledActionsForRule.scheduledActionConfigurations';

const actionReferences: ReferenceRule[] = [
  { at: `${ACTIONS}.notificationTemplateId`, kind: 'notificationTemplate' },
  { at: `${ACTIONS}.notificationMessageCCList`, kind: 'group' },
];

const actionMembers = {
  // A policy has one rule, whose name Graph demands on writing and then forgets.
  scheduledActionsForRule: { key: () => 'rule', volatile: ['ruleName'] },
  scheduledActionConfigurations: keyedBy('actionType'),
};

function tidyActions(content: JsonObject): void {
  for (const rule of objectsOf(content.scheduledActionsForRule)) {
    for (const action of objectsOf(rule.scheduledActionConfigurations)) {
      action.notificationTemplateId ||= NO_ID;
    }
  }
}

export const compliancePolicies = row({
  collection: 'deviceManagement/deviceCompliancePolicies',
  label: 'Compliance policies',
  evidence: liveReport('Terraform provider for Microsoft 365, and real exports'),
  permissions: intune('Configuration'),
  recognition: known(
    ['(android|aosp|ios|macOS|windows|default)\\w*CompliancePolicy'],
    ['CompliancePolicies', 'Compliance Policies', 'Device Compliance Policies'],
  ),
  expand: [
    {
      property: 'scheduledActionsForRule',
      term: 'scheduledActionsForRule($expand=scheduledActionConfigurations)',
    },
  ],
  stampCoversParts: true,
  members: actionMembers,
  sets: ['notificationMessageCCList'],
  tidy(content) {
    const rules = content.scheduledActionsForRule;
    if (Array.isArray(rules) && rules.length === 0)
      content.scheduledActionsForRule = defaultRules();
    tidyActions(content);
  },
  distinguishedBy: ['@odata.type'],
  references: [
    ...actionReferences,
    { at: 'deviceCompliancePolicyScript.deviceComplianceScriptId', kind: 'complianceScript' },
  ],
  write: {
    create: (body, { listPath }) => ({
      method: 'POST',
      path: listPath,
      body: { ...body, scheduledActionsForRule: namedRules(body) },
    }),
    children: [
      {
        ...scheduledActionWriter(
          'scheduleActionsForRules',
          'deviceComplianceScheduledActionForRules',
        ),
        inCreate: true,
      },
    ],
  },
});

export const catalogCompliancePolicies = row({
  ...builtOfSettings,
  collection: 'deviceManagement/compliancePolicies',
  label: 'Compliance policies (Linux)',
  evidence: documents(REFERENCE),
  absentWhen: notEverywhere,
  recognition: known(
    ['deviceManagementCompliancePolicy'],
    ['CompliancePoliciesV2', 'Compliance Policies'],
    ['platforms', 'technologies', 'scheduledActionsForRule'],
  ),
  parts: [
    listedOrExpandedSettings,
    {
      name: 'scheduledActionsForRule',
      read: async (_listed, path, graph) => ({
        scheduledActionsForRule: await listWith(
          `${path}/scheduledActionsForRule`,
          'scheduledActionConfigurations',
          'list',
          graph,
        ),
      }),
    },
  ],
  stampCoversParts: false,
  members: { ...builtOfSettings.members, ...actionMembers },
  sets: ['notificationMessageCCList'],
  tidy: tidyActions,
  references: [...builtOfSettings.references, ...actionReferences],
  write: {
    update: 'PUT',
    children: [scheduledActionWriter('setScheduledActions', 'scheduledActions')],
  },
});
