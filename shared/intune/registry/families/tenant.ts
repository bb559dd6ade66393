import type { JsonObject } from '../../../json.ts';
import type { Part } from '../intune-type.ts';
import { unlessMissing } from '../parts.ts';
import { intune, keyedBy, known, row } from '../row.ts';
import { messageWriter } from '../writers/messages.ts';

export const deviceCategories = row({
  collection: 'deviceManagement/deviceCategories',
  label: 'Device categories',
  permissions: intune('ManagedDevices'),
  recognition: known(['deviceCategory'], ['DeviceCategories', 'Device Categories']),
  assignments: 'none',
});

export const tenantSettings = row({
  collection: 'deviceManagement/settings',
  label: 'Tenant settings',
  permissions: intune('Configuration'),
  recognition: known(
    ['deviceManagementSettings'],
    ['Device Management Settings'],
    ['deviceComplianceCheckinThresholdDays', 'secureByDefault'],
  ),
  listing: { kind: 'singleton' },
  assignments: 'none',
  write: {
    isDefault: () => true,
    update: (settings) => ({ method: 'PATCH', path: 'deviceManagement', body: { settings } }),
  },
});

export const notificationTemplates = row({
  collection: 'deviceManagement/notificationMessageTemplates',
  label: 'Notification templates',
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
  members: { localizedNotificationMessages: keyedBy('locale') },
  write: { children: [messageWriter] },
});

export const termsAndConditions = row({
  collection: 'deviceManagement/termsAndConditions',
  label: 'Terms and conditions',
  permissions: intune('ServiceConfig'),
  recognition: known(
    ['termsAndConditions'],
    ['TermsAndConditions', 'Terms and Conditions'],
    ['acceptanceStatement'],
  ),
  assignments: 'own-list',
  write: { assign: 'one by one' },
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
