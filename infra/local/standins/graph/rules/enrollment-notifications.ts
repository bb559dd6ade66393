/** Intune makes an enrollment notification's templates itself, one for each channel. */
import type { GraphObject, Properties } from '../../types/directory.ts';
import { NIL_GUID, strings, typeOf } from '../../values.ts';
import { rejected } from '../protocol/errors.ts';
import { createObject } from '../resources/objects.ts';
import type { Tenant } from '../state/tenant.ts';
import { TEMPLATES } from './notifications.ts';

export function isNotification(configuration: Properties): boolean {
  return typeOf(configuration) === 'deviceEnrollmentNotificationConfiguration';
}

export function acceptNotification(
  body: Properties,
  tenant: Tenant,
  existing: GraphObject | undefined,
): void {
  if (!existing) {
    body.deviceEnrollmentConfigurationType = 'enrollmentNotificationsConfiguration';
    Object.assign(body, { brandingOptions: 'none', defaultLocale: null, templateType: '0' });
  }
  if (existing && body.notificationTemplates === undefined) return;
  const own = strings(existing?.notificationTemplates).map((link) => link.toLowerCase());
  const links = strings(body.notificationTemplates).map((link) => link.toLowerCase());
  const isFit = (link: string): boolean =>
    own.includes(link) || [`email_${NIL_GUID}`, `push_${NIL_GUID}`].includes(link);
  if (links.length === 0 || !links.every(isFit)) throw rejected('An error has occurred');
  const newTemplate = (): string =>
    createObject(tenant, TEMPLATES, { displayName: 'EnrollmentNotificationInternalMEO' }).id;
  body.notificationTemplates = links.map((link) =>
    link.replace(NIL_GUID, newTemplate).replace(/^./, (first) => first.toUpperCase()),
  );
}
