import { administrationSamples } from './administration.ts';
import { appSamples } from './apps.ts';
import { enrollmentSamples } from './enrollment.ts';
import { entraSamples } from './entra.ts';
import { policySamples } from './policies.ts';
import type { Samples } from './sample.ts';
import { scriptSamples } from './scripts.ts';
import { updateSamples } from './updates.ts';

export const samples: Samples = {
  ...administrationSamples,
  ...appSamples,
  ...enrollmentSamples,
  ...entraSamples,
  ...policySamples,
  ...scriptSamples,
  ...updateSamples,
};

/** Why a restorable type has no sample, by collection. */
export const neverWritten: Readonly<Record<string, string>> = {
  'deviceManagement/settings': 'They hold for the whole tenant.',
  'deviceManagement/remoteAssistanceSettings': 'They hold for the whole tenant.',
  'deviceManagement/mobileThreatDefenseConnectors':
    'A connector cannot be created, and its settings hold for the whole tenant.',
  'deviceManagement/managedDeviceCleanupRules':
    'A rule removes device records in the whole tenant as soon as it exists.',
  'deviceManagement/operationApprovalPolicies':
    "A policy holds up every administrator's changes as soon as it exists.",
  'deviceManagement/deviceCategories':
    'As soon as a category exists, Company Portal offers it to every user.',
  'organization/{id}/branding/localizations': 'Everyone who signs in would see it.',
  'deviceAppManagement/iosLobAppProvisioningConfigurations':
    'It needs a profile that Apple has signed, which cannot be invented.',
};
