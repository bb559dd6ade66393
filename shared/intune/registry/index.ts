import { type JsonObject, textOf } from '../../json.ts';
import * as access from './families/access.ts';
import * as appProtection from './families/app-protection.ts';
import * as apps from './families/apps.ts';
import * as catalog from './families/catalog.ts';
import * as cloudPc from './families/cloud-pc.ts';
import * as compliance from './families/compliance.ts';
import * as configuration from './families/configuration.ts';
import * as enrollment from './families/enrollment.ts';
import * as entra from './families/entra.ts';
import { policySets } from './families/policy-sets.ts';
import { records } from './families/records.ts';
import * as scripts from './families/scripts.ts';
import * as templates from './families/templates.ts';
import * as tenant from './families/tenant.ts';
import * as updates from './families/updates.ts';
import type { IntuneType } from './intune-type.ts';

export type { IntuneType } from './intune-type.ts';

/** In restore order: a type comes after those that it can refer to. */
export const intuneTypes: readonly IntuneType[] = [
  access.scopeTags,
  access.filters,
  access.roles,
  tenant.notificationTemplates,
  templates.admxFiles,
  apps.apps,
  catalog.reusableSettings,
  scripts.complianceScripts,
  configuration.deviceConfigurations,
  catalog.settingsCatalog,
  catalog.inventoryPolicies,
  templates.administrativeTemplates,
  templates.intents,
  configuration.biosConfigurations,
  compliance.compliancePolicies,
  compliance.catalogCompliancePolicies,
  scripts.powerShellScripts,
  scripts.shellScripts,
  scripts.customAttributes,
  scripts.remediations,
  updates.featureUpdates,
  updates.expeditedUpdates,
  updates.qualityUpdatePolicies,
  updates.driverUpdates,
  enrollment.enrollmentConfigurations,
  enrollment.autopilotProfiles,
  enrollment.appleEnrollmentTypes,
  enrollment.appleEnrollmentProfiles,
  tenant.termsAndConditions,
  tenant.branding,
  tenant.deviceCategories,
  tenant.tenantSettings,
  appProtection.iosAppProtection,
  appProtection.androidAppProtection,
  appProtection.windowsAppProtection,
  appProtection.informationProtection,
  appProtection.mdmInformationProtection,
  appProtection.managedAppConfigurations,
  apps.deviceAppConfigurations,
  cloudPc.cloudPcProvisioning,
  cloudPc.cloudPcUserSettings,
  entra.namedLocations,
  entra.authenticationStrengths,
  entra.authenticationContexts,
  entra.conditionalAccessPolicies,
  entra.signInBranding,
  policySets,
  ...records,
];

const byCollection = new Map(intuneTypes.map((type) => [type.collection, type]));

export function findIntuneType(collection: string): IntuneType | undefined {
  return byCollection.get(collection);
}

/** For a collection that was checked on its way in. */
export function intuneTypeOf(collection: string): IntuneType {
  const type = byCollection.get(collection);
  if (!type) throw new Error(`No Intune type is registered for ${collection}.`);
  return type;
}

/** A singleton goes by its type's label, and an object without a name by its id. */
export function nameOf(type: IntuneType, content: JsonObject): string {
  if (type.listing?.kind === 'singleton') return type.label;
  const names = [content[type.nameProperty], content.displayName, content.name, content.id];
  return names.map(textOf).find(Boolean) ?? '';
}

export function isRestorable(type: IntuneType): boolean {
  return type.recordOnly === undefined;
}
