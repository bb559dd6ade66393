import type { Reply } from '../../http/reply.ts';
import { isRecord, without } from '../../values.ts';
import { allowOnly, bodyOf, type Call } from '../protocol/call.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import {
  APPROVALS,
  BRANDING_PROFILES,
  DERIVED_CREDENTIALS,
  DEVICES,
  FILTERS,
  SINGLETON,
  TENANT_SETTINGS,
  VPP_TOKENS,
} from '../state/paths.ts';
import { ACCESS } from './access.ts';
import { type Assigning, NO_WRITES, type Operation, type Rule } from './rule.ts';

const IMAGES = ['themeColorLogo', 'lightBackgroundLogo', 'landingPageCustomizedImage'];

function readImage(name: string): [string, Operation] {
  return [
    `GET ${name}`,
    (_call, { object }) => (object[name] ? { status: 200, body: object[name] } : { status: 204 }),
  ];
}

function readRoot({ tenant }: Call): Reply {
  const settings = without(tenant.get(TENANT_SETTINGS, SINGLETON) ?? {}, ['id']);
  return { status: 200, body: { id: tenant.id, subscriptionState: 'active', settings } };
}

function updateRoot(call: Call): Reply {
  const body = bodyOf(call);
  allowOnly(body, ['settings']);
  if (!isRecord(body.settings)) throw invalidModel("'settings' must be an object.");
  if (body.settings.deviceComplianceCheckinThresholdDays === 0) {
    throw rejected('The compliance status validity period must be from 1 to 120 days.');
  }
  const current = call.tenant.get(TENANT_SETTINGS, SINGLETON);
  call.tenant.put(TENANT_SETTINGS, { ...current, ...body.settings, id: SINGLETON }, SINGLETON);
  return { status: 204 };
}

function recordOnly(path: string, singleton = false): Rule {
  return { path, singleton, access: ACCESS.configuration, refuses: NO_WRITES };
}

function cloudPc(name: string, read: Assigning['read']): Rule {
  return {
    path: `deviceManagement/virtualEndpoint/${name}`,
    access: ACCESS.cloudPc,
    tagsKey: null,
    assignments: {
      style: 'assign',
      status: 204,
      groupsOnly: true,
      read: { expand: 'emptyInList', ...read },
    },
  };
}

export const TENANT_RULES: Rule[] = [
  {
    ...recordOnly('deviceManagement', true),
    stable: true,
    collectionOperations: { 'GET ': readRoot, 'PATCH ': updateRoot },
  },
  recordOnly(TENANT_SETTINGS, true),
  recordOnly('deviceManagement/applePushNotificationCertificate', true),
  recordOnly('deviceManagement/androidManagedStoreAccountEnterpriseSettings', true),
  recordOnly('deviceManagement/complianceManagementPartners'),
  recordOnly('deviceManagement/deviceManagementPartners'),
  recordOnly('deviceManagement/remoteAssistancePartners'),
  recordOnly(VPP_TOKENS),
  recordOnly(DERIVED_CREDENTIALS),
  { ...recordOnly(APPROVALS), access: ACCESS.approvals },
  {
    path: BRANDING_PROFILES,
    access: ACCESS.apps,
    nameKey: 'profileName',
    defaults: { isDefaultProfile: false },
    assignments: { style: 'assign' },
    ...hiddenUnlessSelectedById(...IMAGES),
    readOnly: ['isDefaultProfile', 'disableClientTelemetry'],
    builtIn: ({ isDefaultProfile }) => isDefaultProfile === true && 'editable',
    accept(body, _call, existing) {
      if (!existing) allowOnly(body, ['profileName', 'profileDescription', 'roleScopeTagIds']);
    },
    operations: Object.fromEntries(IMAGES.map(readImage)),
  },
  {
    path: FILTERS,
    access: ACCESS.configuration,
    tagsKey: 'roleScopeTags',
    defaults: { payloads: [] },
    readOnly: ['payloads', 'roleScopeTagIds'],
    immutable: ['platform', 'evaluationMode'],
  },
  { path: 'deviceManagement/deviceCategories', access: ACCESS.devices, unstamped: true },
  {
    ...cloudPc('provisioningPolicies', { getFails: 404 }),
    selectOnly: [
      'localAdminEnabled',
      'cloudPcGroupDisplayName',
      'gracePeriodInHours',
      'alternateResourceUrl',
    ],
    readOnly: ['cloudPcGroupDisplayName', 'gracePeriodInHours', 'alternateResourceUrl'],
    immutable: ['provisioningType'],
  },
  cloudPc('userSettings', {}),
  {
    path: DEVICES,
    access: ACCESS.devices,
    stable: true,
    refuses: NO_WRITES,
    pageSize: 'devicePageSize',
    ...hiddenUnlessSelectedById(
      'activationLockBypassCode',
      'iccid',
      'udid',
      'notes',
      'ethernetMacAddress',
      'physicalMemoryInBytes',
    ),
  },
];

function hiddenUnlessSelectedById(...keys: string[]): Pick<Rule, 'listOmits' | 'selectOnly'> {
  return { listOmits: keys, selectOnly: keys };
}
