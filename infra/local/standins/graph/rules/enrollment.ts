import { randomUUID } from 'node:crypto';
import type { GraphObject } from '../../types/directory.ts';
import { textOf, typeOf } from '../../values.ts';
import { allowOnly, bodyOf } from '../protocol/call.ts';
import { intuneError, rejected } from '../protocol/errors.ts';
import { storeObject } from '../resources/objects.ts';
import { ENROLLMENT_CONFIGURATIONS, ENROLLMENT_TOKENS } from '../state/paths.ts';
import type { Tenant } from '../state/tenant.ts';
import { ACCESS } from './access.ts';
import { acceptNotification, isNotification } from './enrollment-notifications.ts';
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

const setDefaultProfile: Operation = ({ tenant }, { path, object }) => {
  for (const profile of tenant.all(path).filter((other) => typeOf(other) === typeOf(object))) {
    tenant.put(path, { ...profile, isDefault: profile.id === object.id });
  }
  return { status: 204 };
};

/** Only a signed-in administrator may write these. */
const NEEDS_ADMINISTRATOR = /PlatformRestrictions?Conf|WindowsHelloForBusiness/;

const access = ACCESS.serviceConfig;

export const ENROLLMENT_RULES: Rule[] = [
  {
    path: ENROLLMENT_CONFIGURATIONS,
    access,
    types: /^(?!deviceEnrollmentConfiguration$)\w*(Enrollment|Comanagement)\w*Configuration$/,
    defaults: { version: 1 },
    assignments: {
      style: 'assign',
      key: 'enrollmentConfigurationAssignments',
      cannotExclude: true,
    },
    readOnly: ['windowsMobileRestriction'],
    immutable: ['priority', 'platformType', 'deviceEnrollmentConfigurationType'],
    builtIn: ({ priority }) => priority === 0 && 'editable',
    newId: (_tenant, object) =>
      `${randomUUID()}_${typeOf(object).replace(/^deviceEnrollment|Configuration$/g, '')}`,
    unlisted: isNotification,
    accept(body, { tenant }, existing) {
      if (NEEDS_ADMINISTRATOR.test(typeOf(body))) {
        const reason =
          'Tenant is not Global Admin or Intune Service Admin. Operation is restricted.';
        throw intuneError(403, 'Forbidden', reason);
      }
      if (isNotification(body)) acceptNotification(body, tenant, existing);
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
    readOnly: ['language', 'extractHardwareHash', 'enableWhiteGlove', 'outOfBoxExperienceSettings'],
    accept({ displayName }) {
      if (textOf(displayName).includes('-')) throw rejected("A profile's name cannot contain '-'.");
    },
    // The retired properties are still served.
    present(profile) {
      profile.language ??= profile.locale;
      profile.extractHardwareHash ??= profile.hardwareHashExtractionEnabled ?? undefined;
      profile.enableWhiteGlove ??= profile.preprovisioningAllowed ?? undefined;
    },
  },
  {
    path: 'deviceManagement/appleUserInitiatedEnrollmentProfiles',
    access,
    tagsKey: null,
    assignments: { style: 'each' },
    immutable: ['platform', 'priority'],
    operations: {
      'POST setPriority'(call, target) {
        storeObject(call.tenant, target, { ...target.object, priority: bodyOf(call).priority });
        return { status: 204 };
      },
    },
  },
  { path: ENROLLMENT_TOKENS, access, refuses: NO_WRITES },
  {
    path: 'deviceManagement/androidDeviceOwnerEnrollmentProfiles',
    access: ACCESS.configuration,
    readOnly: [
      'tokenValue',
      'qrCodeContent',
      'qrCodeImage',
      'tokenCreationDateTime',
      'enrolledDeviceCount',
    ],
    immutable: ['tokenExpirationDateTime', 'enrollmentMode', 'enrollmentTokenType'],
    accept({ tokenExpirationDateTime }, _call, existing) {
      if (!existing && !(Date.parse(textOf(tokenExpirationDateTime)) > Date.now())) {
        throw rejected('An error has occurred');
      }
    },
    complete(profile) {
      profile.tokenValue ??= `token-${profile.id}`;
      profile.qrCodeContent ??= Buffer.from(textOf(profile.tokenValue)).toString('base64');
      profile.qrCodeImage ??= { type: 'image/png', value: profile.qrCodeContent };
    },
  },
  {
    path: 'deviceManagement/depOnboardingSettings/*/enrollmentProfiles',
    access,
    types: /^\w*[eE]nrollmentProfile$/,
    tagsKey: null,
    unstamped: true,
    defaults: { isDefault: false },
    statuses: { update: 204 },
    readOnly: ['isDefault'],
    operations: { 'POST setDefaultProfile': setDefaultProfile },
  },
  {
    path: 'deviceManagement/termsAndConditions',
    access,
    defaults: { version: 1 },
    writable: ['version'],
    accept({ version }, _call, existing) {
      if (!existing && !(Number(version) >= 1)) throw rejected('An error has occurred');
    },
    assignments: { style: 'each', cannotExclude: true, read: { expand: 'never' } },
  },
  { path: 'deviceManagement/windowsAutopilotDeviceIdentities', access, refuses: NO_WRITES },
];
