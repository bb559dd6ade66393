import type { GraphObject } from '../../types/directory.ts';
import { isRecord, records, textOf, without } from '../../values.ts';
import { allowOnly, bodyOf, listIn } from '../protocol/call.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import { childOperations } from '../resources/children.ts';
import { reviseObject, withIds } from '../resources/objects.ts';
import { ACCESS } from './access.ts';
import { checkInstance, completeSettings } from './catalog.ts';
import { NO_WRITES, type Operation, type Rule } from './rule.ts';

export const MANAGED_APP_POLICIES = 'deviceAppManagement/managedAppPolicies';

const targetApps: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['apps', 'appGroupType']);
  if (!listIn(body, 'apps').every(({ mobileAppIdentifier }) => isRecord(mobileAppIdentifier))) {
    throw invalidModel('Each app needs a mobileAppIdentifier.');
  }
  // Windows takes the parameter, and has no such property.
  const kept = target.path.includes('/windows') ? without(body, ['appGroupType']) : body;
  reviseObject(call.tenant, target, { ...target.object, ...kept });
  return { status: 204 };
};

/** Microsoft fills an app group itself, and adds to it over time. */
const GROUP_APPS = ['com.microsoft.office.outlook', 'com.microsoft.skydrive'].map((bundleId) => ({
  mobileAppIdentifier: { '@odata.type': '#microsoft.graph.iosMobileAppIdentifier', bundleId },
}));

const changeSettings: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['settings']);
  for (const { settingInstance } of listIn(body, 'settings')) checkInstance(settingInstance);
  reviseObject(call.tenant, target, { ...target.object, ...body });
  return { status: 204 };
};

function completeApps(policy: GraphObject): void {
  const given = records(policy.apps);
  const isFilledIn = given.length === 0 && textOf(policy.appGroupType).startsWith('all');
  const apps = (isFilledIn ? GROUP_APPS : given).map((app) => {
    const { bundleId, packageId, windowsAppId } = isRecord(app.mobileAppIdentifier)
      ? app.mobileAppIdentifier
      : {};
    const platform = bundleId ? 'ios' : packageId ? 'android' : 'windows';
    return { id: `${textOf(bundleId ?? packageId ?? windowsAppId)}.${platform}`, ...app };
  });
  policy.apps = apps;
  policy.deployedAppCount = apps.length;
}

function managedAppPolicy(concreteType: string, path: string): Rule {
  return {
    path: `deviceAppManagement/${path}`,
    access: ACCESS.apps,
    concreteType,
    defaults: { isAssigned: false },
    statuses: { delete: 204 },
  };
}

function targeted(concreteType: string): Rule {
  return {
    ...managedAppPolicy(concreteType, `${concreteType}s`),
    assignments: { style: 'assign', status: 204, groupsOnly: true },
    navigation: { apps: {} },
    readOnly: ['deployedAppCount'],
    complete: completeApps,
    operations: { 'POST targetApps': targetApps },
  };
}

function informationProtection(concreteType: string): Rule {
  return {
    ...managedAppPolicy(concreteType, concreteType.replace(/y$/, 'ies')),
    assignments: { style: 'assign' },
    navigation: { protectedAppLockerFiles: {}, exemptAppLockerFiles: {} },
    inline: ['protectedAppLockerFiles'],
    complete(policy) {
      policy.protectedAppLockerFiles = withIds(policy.protectedAppLockerFiles);
      policy.exemptAppLockerFiles = withIds(policy.exemptAppLockerFiles);
    },
    operations: {
      ...childOperations('protectedAppLockerFiles'),
      ...childOperations('exemptAppLockerFiles'),
    },
  };
}

const CONCRETE = [
  targeted('iosManagedAppProtection'),
  targeted('androidManagedAppProtection'),
  {
    ...targeted('windowsManagedAppProtection'),
    accept(body, _call, existing) {
      if (existing && body.appActionIfUnableToAuthenticateUser === null) {
        throw rejected('An error has occurred');
      }
    },
  } satisfies Rule,
  {
    ...targeted('targetedManagedAppConfiguration'),
    navigation: { apps: {}, settings: {} },
    inline: ['settings'],
    complete(policy) {
      completeApps(policy);
      completeSettings(policy);
    },
    operations: { 'POST targetApps': targetApps, 'POST changeSettings': changeSettings },
  } satisfies Rule,
  informationProtection('windowsInformationProtectionPolicy'),
  informationProtection('mdmWindowsInformationProtectionPolicy'),
];

export const APP_PROTECTION_RULES: Rule[] = [
  ...CONCRETE,
  {
    path: MANAGED_APP_POLICIES,
    access: ACCESS.apps,
    types: /./,
    refuses: NO_WRITES,
    source: (tenant) =>
      CONCRETE.flatMap(({ path, concreteType, navigation = {} }) =>
        tenant.all(path).map((policy) => ({
          ...without(policy, ['assignments', ...Object.keys(navigation)]),
          '@odata.type': `#microsoft.graph.${concreteType}`,
          id: policy.id,
        })),
      ),
  },
];
