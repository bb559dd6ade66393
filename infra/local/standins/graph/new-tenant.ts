import type { Directory, Properties } from '../types/directory.ts';
import { guidFrom } from '../values.ts';
import { RESOURCE_OPERATIONS } from './rules/resource-operations.ts';
import {
  BRANDING_PROFILES,
  ENROLLMENT_CONFIGURATIONS,
  ROLE_DEFINITIONS,
  SCOPE_TAGS,
  TENANT_SETTINGS,
} from './state/paths.ts';

const ENROLLMENT_DEFAULTS: [type: string, kind: string, settings: Properties][] = [
  ['deviceEnrollmentLimitConfiguration', 'limit', { limit: 5 }],
  ['deviceEnrollmentPlatformRestrictionsConfiguration', 'platformRestrictions', {}],
  [
    'deviceEnrollmentWindowsHelloForBusinessConfiguration',
    'windowsHelloForBusiness',
    { state: 'notConfigured' },
  ],
  [
    'windows10EnrollmentCompletionPageConfiguration',
    'windows10EnrollmentCompletionPageConfiguration',
    { showInstallationProgress: false },
  ],
  ['windowsRestoreDeviceEnrollmentConfiguration', 'windowsRestore', { state: 'notConfigured' }],
];

const SIGN_IN_DEFAULTS: Record<string, Properties> = {
  authenticationMethodsPolicy: {
    policyVersion: '1.5',
    authenticationMethodConfigurations: [
      {
        '@odata.type': '#microsoft.graph.fido2AuthenticationMethodConfiguration',
        id: 'Fido2',
        state: 'disabled',
      },
    ],
  },
  authorizationPolicy: { displayName: 'Authorization Policy', allowInvitesFrom: 'everyone' },
  deviceRegistrationPolicy: { userDeviceQuota: 50 },
  identitySecurityDefaultsEnforcementPolicy: { isEnabled: false },
};

/** Adds what Intune and Entra put in a tenant before anyone has configured it. */
export function addBuiltIns(directory: Directory): void {
  directory.add(SCOPE_TAGS, {
    id: '0',
    displayName: 'Default',
    description: 'The default scope tag.',
    isBuiltIn: true,
  });
  for (const [type, kind, settings] of ENROLLMENT_DEFAULTS) {
    directory.add(ENROLLMENT_CONFIGURATIONS, {
      '@odata.type': `#microsoft.graph.${type}`,
      id: `${guidFrom(directory.id)}_Default${kind.replace(/^./, (first) => first.toUpperCase())}`,
      displayName: 'All users and all devices',
      priority: 0,
      deviceEnrollmentConfigurationType: kind,
      ...settings,
    });
  }
  directory.add(BRANDING_PROFILES, { profileName: 'Default', isDefaultProfile: true });
  directory.add(TENANT_SETTINGS, {
    deviceComplianceCheckinThresholdDays: 30,
    isScheduledActionEnabled: true,
    secureByDefault: false,
  });
  directory.add('deviceManagement/remoteAssistanceSettings', { remoteAssistanceState: 'disabled' });
  for (const [name, settings] of Object.entries(SIGN_IN_DEFAULTS)) {
    directory.add(`policies/${name}`, { id: name, ...settings });
  }
  const reads = RESOURCE_OPERATIONS.filter(({ actionName }) => actionName === 'Read');
  directory.add(ROLE_DEFINITIONS, {
    id: guidFrom('Read Only Operator'),
    displayName: 'Read Only Operator',
    isBuiltIn: true,
    isBuiltInRoleDefinition: true,
    rolePermissions: [
      {
        resourceActions: [
          { allowedResourceActions: reads.map(({ id }) => id), notAllowedResourceActions: [] },
        ],
      },
    ],
  });
}
