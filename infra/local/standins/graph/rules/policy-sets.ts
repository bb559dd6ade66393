import type { Properties } from '../../types/directory.ts';
import { records, strings, textOf, typeOf } from '../../values.ts';
import { allowOnly, bodyOf, listIn } from '../protocol/call.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import { replaceAssignments } from '../resources/assignments.ts';
import { reviseObject, withIds } from '../resources/objects.ts';
import { DEVICE_CONFIGURATIONS, ENROLLMENT_CONFIGURATIONS, MOBILE_APPS } from '../state/paths.ts';
import type { Tenant } from '../state/tenant.ts';
import { ACCESS } from './access.ts';
import type { Operation, Rule } from './rule.ts';

/** Where the payload of each `<kind>PolicySetItem` lives. */
const PAYLOADS = new Map([
  ['mobileApp', [MOBILE_APPS]],
  ['deviceConfiguration', [DEVICE_CONFIGURATIONS]],
  ['deviceCompliancePolicy', ['deviceManagement/deviceCompliancePolicies']],
  ['deviceManagementConfigurationPolicy', ['deviceManagement/configurationPolicies']],
  ['deviceManagementScript', ['deviceManagement/deviceManagementScripts']],
  ['enrollmentRestrictionsConfiguration', [ENROLLMENT_CONFIGURATIONS]],
  ['windows10EnrollmentCompletionPageConfiguration', [ENROLLMENT_CONFIGURATIONS]],
  ['windowsAutopilotDeploymentProfile', ['deviceManagement/windowsAutopilotDeploymentProfiles']],
  ['managedDeviceMobileAppConfiguration', ['deviceAppManagement/mobileAppConfigurations']],
  ['targetedManagedAppConfiguration', ['deviceAppManagement/targetedManagedAppConfigurations']],
  [
    'mdmWindowsInformationProtectionPolicy',
    ['deviceAppManagement/mdmWindowsInformationProtectionPolicies'],
  ],
  [
    'managedAppProtection',
    ['ios', 'android', 'windows'].map((os) => `deviceAppManagement/${os}ManagedAppProtections`),
  ],
]);

function payloadOf(tenant: Tenant, item: Properties): Properties | undefined {
  const collections = PAYLOADS.get(typeOf(item).replace(/PolicySetItem$/, '')) ?? [];
  return collections.map((path) => tenant.get(path, textOf(item.payloadId))).find(Boolean);
}

function checkItem(tenant: Tenant, item: Properties): Properties {
  allowOnly(item, ['payloadId', 'intent', 'settings']);
  if (!typeOf(item).endsWith('PolicySetItem')) throw invalidModel('An item needs its @odata.type.');
  if (!payloadOf(tenant, item))
    throw rejected(`The payload '${textOf(item.payloadId)}' does not exist.`);
  return item;
}

const updateSet: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, [
    'addedPolicySetItems',
    'updatedPolicySetItems',
    'deletedPolicySetItems',
    'assignments',
  ]);
  const items = new Map(records(target.object.items).map((item) => [item.id, item]));
  const missing = (id: unknown): Error => rejected(`The item '${textOf(id)}' does not exist.`);
  for (const id of strings(body.deletedPolicySetItems)) if (!items.delete(id)) throw missing(id);
  for (const { id, ...changes } of records(body.updatedPolicySetItems)) {
    const item = items.get(id);
    if (!item) throw missing(id);
    items.set(id, {
      ...item,
      ...checkItem(call.tenant, { payloadId: item.payloadId, ...changes }),
    });
  }
  const added = records(body.addedPolicySetItems).map((item) => checkItem(call.tenant, item));
  const all = [...items.values(), ...added];
  if (new Set(all.map(({ payloadId }) => payloadId)).size < all.length)
    throw rejected('A payload is in the set twice.');

  const assignments = body.assignments
    ? replaceAssignments(call, target, listIn(body, 'assignments'))
    : target.object.assignments;
  const itemsChanged = Object.entries(body).some(
    ([key, list]) => key !== 'assignments' && Array.isArray(list) && list.length > 0,
  );
  if (itemsChanged)
    reviseObject(call.tenant, target, { ...target.object, assignments, items: all });
  return { status: 204 };
};

const BY_ID_ONLY = { expand: 'byId', getFails: 400 } as const;

export const POLICY_SET_RULES: Rule[] = [
  {
    path: 'deviceAppManagement/policySets',
    access: ACCESS.configuration,
    tagsKey: 'roleScopeTags',
    defaults: { status: 'success', errorCode: 'noError' },
    assignments: { style: 'custom', read: BY_ID_ONLY },
    navigation: { items: BY_ID_ONLY },
    inline: ['items'],
    readOnly: ['status', 'errorCode'],
    accept(body, call) {
      for (const item of records(body.items)) checkItem(call.tenant, item);
    },
    complete(set, tenant) {
      set.items = withIds(set.items).map((item) => {
        const payload = payloadOf(tenant, item);
        const displayName = payload?.displayName ?? payload?.name ?? null;
        return { displayName, status: 'success', errorCode: 'noError', ...item };
      });
    },
    operations: { 'POST update': updateSet },
  },
];
