import { type JsonObject, textOf } from '../../core/json.ts';
import * as access from './families/access.ts';
import * as appProtection from './families/app-protection.ts';
import * as apps from './families/apps.ts';
import { autopilotProfiles } from './families/autopilot.ts';
import * as catalog from './families/catalog.ts';
import * as cloudPc from './families/cloud-pc.ts';
import * as compliance from './families/compliance.ts';
import * as configuration from './families/configuration.ts';
import * as connectors from './families/connectors.ts';
import * as enrollment from './families/enrollment.ts';
import { enrollmentConfigurations } from './families/enrollment-configurations.ts';
import * as entra from './families/entra.ts';
import * as governance from './families/governance.ts';
import { policySets } from './families/policy-sets.ts';
import { records } from './families/records.ts';
import * as scripts from './families/scripts.ts';
import { signInSettings } from './families/sign-in-settings.ts';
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
  apps.appCategories,
  apps.apps,
  apps.provisioningProfiles,
  catalog.reusableSettings,
  scripts.complianceScripts,
  scripts.powerShellScripts,
  connectors.threatDefenseConnectors,
  connectors.tunnelConfigurations,
  connectors.tunnelSites,
  configuration.deviceConfigurations,
  catalog.settingsCatalog,
  catalog.inventoryPolicies,
  templates.administrativeTemplates,
  templates.intents,
  configuration.biosConfigurations,
  compliance.compliancePolicies,
  compliance.catalogCompliancePolicies,
  scripts.shellScripts,
  scripts.customAttributes,
  scripts.remediations,
  updates.featureUpdates,
  updates.expeditedUpdates,
  updates.qualityUpdatePolicies,
  updates.driverUpdates,
  enrollmentConfigurations,
  autopilotProfiles,
  enrollment.appleEnrollmentTypes,
  enrollment.appleEnrollmentProfiles,
  enrollment.androidEnrollmentProfiles,
  tenant.termsAndConditions,
  tenant.branding,
  tenant.deviceCategories,
  tenant.tenantSettings,
  connectors.remoteHelp,
  governance.cleanUpRules,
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
  // Restored after all else that is written, because each can make later writes need approval.
  governance.approvalPolicies,
  ...records,
  ...signInSettings,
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

/** Where Graph serves a collection. */
export function graphPathOf(collection: string): string {
  return byCollection.get(collection)?.path ?? collection;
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
