import type { JsonObject } from '../../../core/json.ts';
import type { Part } from '../intune-type.ts';
import { unlessMissing } from '../parts.ts';
import { intune, known, row, documents, liveReport, REFERENCE } from '../row.ts';
import { byLocale, messageWriter, tidyTemplate } from '../writers/messages.ts';
import { isNotificationTemplate } from './enrollment-notifications.ts';

export const deviceCategories = row({
  collection: 'deviceManagement/deviceCategories',
  label: 'Device categories',
  evidence: documents(REFERENCE),
  permissions: intune('ManagedDevices'),
  recognition: known(['deviceCategory'], ['DeviceCategories', 'Device Categories']),
  assignments: 'none',
});

export const tenantSettings = row({
  collection: 'deviceManagement/settings',
  label: 'Tenant settings',
  evidence: liveReport('Microsoft365DSC, and real exports'),
  permissions: intune('Configuration'),
  recognition: known(
    ['deviceManagementSettings'],
    ['Device Management Settings'],
    ['deviceComplianceCheckinThresholdDays', 'secureByDefault'],
  ),
  listing: { kind: 'singleton' },
  assignments: 'none',
  // A tenant that never chose a period reads 0, which Graph does not take, and behaves as 30.
  tidy(settings) {
    if (settings.deviceComplianceCheckinThresholdDays === 0)
      settings.deviceComplianceCheckinThresholdDays = 30;
  },
  write: {
    isDefault: () => true,
    update: 'PATCH of changes',
    updateAt: (settings) => ({ method: 'PATCH', path: 'deviceManagement', body: { settings } }),
  },
});

export const notificationTemplates = row({
  collection: 'deviceManagement/notificationMessageTemplates',
  label: 'Notification templates',
  evidence: liveReport('Terraform provider for Microsoft 365'),
  permissions: intune('ServiceConfig'),
  recognition: known(
    ['notificationMessageTemplate'],
    ['Notifications', 'Message Templates'],
    ['brandingOptions'],
    ['localizedNotificationMessages'],
  ),
  expand: [{ property: 'localizedNotificationMessages' }],
  assignments: 'none',
  volatile: ['defaultLocale'],
  members: { localizedNotificationMessages: byLocale },
  tidy: tidyTemplate,
  write: { isPartOfAnother: isNotificationTemplate, children: [messageWriter] },
});

export const termsAndConditions = row({
  collection: 'deviceManagement/termsAndConditions',
  label: 'Terms and conditions',
  evidence: documents(REFERENCE),
  permissions: intune('ServiceConfig'),
  recognition: known(
    ['termsAndConditions'],
    ['TermsAndConditions', 'Terms and Conditions'],
    ['acceptanceStatement'],
  ),
  assignments: 'own-list',
  write: {
    // A create needs a version. In an update, a new one makes every user accept the terms again.
    create: (body, { listPath, source }) => ({
      method: 'POST',
      path: listPath,
      body: { ...body, version: Math.max(1, Number(source.version) || 1) },
    }),
    assign: 'one by one',
    cannotExclude: true,
  },
});

function image(property: string): Part {
  return {
    name: property,
    async read(_listed, path, graph): Promise<JsonObject> {
      const reply = await unlessMissing(graph.get(`${path}/${property}`));
      return { [property]: reply?.value ? { type: reply.type ?? null, value: reply.value } : null };
    },
  };
}

export const branding = row({
  collection: 'deviceManagement/intuneBrandingProfiles',
  label: 'Company Portal branding',
  evidence: documents(REFERENCE),
  nameProperty: 'profileName',
  permissions: intune('Apps'),
  recognition: known(
    ['intuneBrandingProfile'],
    ['IntuneBranding', 'Branding'],
    ['profileName', 'isDefaultProfile'],
  ),
  parts: ['themeColorLogo', 'lightBackgroundLogo', 'landingPageCustomizedImage'].map(image),
  assignments: 'own-list',
  volatile: ['isDefaultProfile', 'disableClientTelemetry'],
  write: {
    isDefault: (profile) => profile.isDefaultProfile === true,
    createTakes: ['profileName', 'profileDescription', 'roleScopeTagIds'],
  },
});
