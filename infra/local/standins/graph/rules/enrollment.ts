import { randomUUID } from 'node:crypto';
import type { GraphObject } from '../../types/directory.ts';
import { textOf, typeOf } from '../../values.ts';
import { allowOnly, bodyOf } from '../protocol/call.ts';
import { rejected } from '../protocol/errors.ts';
import { ENROLLMENT_CONFIGURATIONS } from '../state/paths.ts';
import type { Tenant } from '../state/tenant.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Operation, type Rule } from './rule.ts';

/** The configurations that compete with this one, by priority. The default is not among them. */
function rivals(tenant: Tenant, object: GraphObject): GraphObject[] {
  return tenant
    .all(ENROLLMENT_CONFIGURATIONS)
    .filter((other) => other.id !== object.id && other.priority !== 0)
    .filter(
      (other) => typeOf(other) === typeOf(object) && other.platformType === object.platformType,
    )
    .sort((a, b) => Number(a.priority) - Number(b.priority));
}

const setPriority: Operation = (call, { object }) => {
  const body = bodyOf(call);
  allowOnly(body, ['priority']);
  const priority = Number(body.priority);
  if (object.priority === 0 || !Number.isInteger(priority) || priority < 1) {
    throw rejected('Priority 0 belongs to the default configuration, and others start at 1.');
  }
  let next = priority;
  for (const rival of rivals(call.tenant, object)) {
    if (rival.priority === next)
      call.tenant.put(ENROLLMENT_CONFIGURATIONS, { ...rival, priority: ++next });
  }
  call.tenant.put(ENROLLMENT_CONFIGURATIONS, { ...object, priority });
  return { status: 204 };
};

const access = ACCESS.serviceConfig;

export const ENROLLMENT_RULES: Rule[] = [
  {
    path: ENROLLMENT_CONFIGURATIONS,
    access,
    types: /^(?!deviceEnrollmentConfiguration$)\w*(Enrollment|Comanagement)\w*Configuration$/,
    defaults: { version: 1 },
    assignments: { style: 'assign', key: 'enrollmentConfigurationAssignments' },
    immutable: ['priority', 'platformType', 'deviceEnrollmentConfigurationType'],
    builtIn: ({ priority }) => priority === 0 && 'editable',
    newId: (_tenant, object) =>
      `${randomUUID()}_${typeOf(object).replace(/^deviceEnrollment|Configuration$/g, '')}`,
    accept(body) {
      if (body.priority === 0) throw rejected('A default configuration cannot be created.');
      // A new configuration always goes last; only setPriority moves it.
      delete body.priority;
    },
    complete(object, tenant) {
      object.priority ??= Number(rivals(tenant, object).at(-1)?.priority ?? 0) + 1;
    },
    operations: { 'POST setPriority': setPriority },
  },
  {
    path: 'deviceManagement/windowsAutopilotDeploymentProfiles',
    access,
    types: /^\w+WindowsAutopilotDeploymentProfile$/,
    assignments: { style: 'each', blocksDelete: true },
    immutable: ['managementServiceAppId'],
    accept({ displayName }) {
      if (textOf(displayName).includes('-')) throw rejected("A profile's name cannot contain '-'.");
    },
  },
  {
    path: 'deviceManagement/appleUserInitiatedEnrollmentProfiles',
    access,
    tagsKey: null,
    assignments: { style: 'each' },
    immutable: ['platform'],
  },
  { path: 'deviceManagement/depOnboardingSettings', access, refuses: NO_WRITES },
  {
    path: 'deviceManagement/depOnboardingSettings/*/enrollmentProfiles',
    access,
    types: /^\w*[eE]nrollmentProfile$/,
    tagsKey: null,
    unstamped: true,
    defaults: { isDefault: false },
    statuses: { update: 204 },
    readOnly: ['isDefault'],
  },
  {
    path: 'deviceManagement/termsAndConditions',
    access,
    defaults: { version: 1 },
    assignments: { style: 'each', read: { expand: 'never' } },
  },
  { path: 'deviceManagement/windowsAutopilotDeviceIdentities', access, refuses: NO_WRITES },
];
