import type { Properties } from '../../types/directory.ts';
import { isRecord, NIL_GUID, strings, typeOf, walk } from '../../values.ts';
import { rejected } from '../protocol/errors.ts';
import {
  COMPLIANCE_SCRIPTS,
  FILTERS,
  GROUPS,
  MOBILE_APPS,
  NAMED_LOCATIONS,
  NOTIFICATION_TEMPLATES,
  REUSABLE_SETTINGS,
  SCOPE_TAGS,
  TUNNEL_SITES,
  VPP_TOKENS,
} from '../state/paths.ts';
import type { Tenant } from '../state/tenant.ts';

const MAX_TAGS = 100;

/** The collection that each property's ids must be found in, at any depth of a write. */
const REFERRED = new Map([
  ['groupId', GROUPS],
  ['includeGroups', GROUPS],
  ['excludeGroups', GROUPS],
  ['notificationMessageCCList', GROUPS],
  ['approverGroupIds', GROUPS],
  ['deviceAndAppManagementAssignmentFilterId', FILTERS],
  ['roleScopeTagIds', SCOPE_TAGS],
  ['roleScopeTags', SCOPE_TAGS],
  ['scopeIds', SCOPE_TAGS],
  ['microsoftTunnelSiteId', TUNNEL_SITES],
  ['vppTokenId', VPP_TOKENS],
  ['selectedMobileAppIds', MOBILE_APPS],
  ['targetedMobileApps', MOBILE_APPS],
  ['notificationTemplateId', NOTIFICATION_TEMPLATES],
  ['deviceComplianceScriptId', COMPLIANCE_SCRIPTS],
  ['includeLocations', NAMED_LOCATIONS],
  ['excludeLocations', NAMED_LOCATIONS],
]);

/** Values that name no object: none, everything, and Intune's two virtual groups. */
const WELL_KNOWN = new Set([
  '',
  NIL_GUID,
  'All',
  'AllTrusted',
  'acacacac-9df4-4c7d-9d50-4ef0226f57a9',
  'adadadad-808e-44e2-905a-0b7873a8a531',
]);

export function requireExisting(tenant: Tenant, collection: string, ids: unknown): void {
  for (const id of strings(ids)) {
    if (
      !WELL_KNOWN.has(id) &&
      !tenant.get(collection, id) &&
      !tenant.get(collection, id.toLowerCase())
    ) {
      throw rejected(`'${id}' does not exist in ${collection}.`);
    }
  }
}

export function checkReferences(tenant: Tenant, body: Properties): void {
  walk(body, (object) => {
    for (const [key, value] of Object.entries(object)) {
      const collection = REFERRED.get(key);
      if (collection) requireExisting(tenant, collection, value);
      if (collection === SCOPE_TAGS && strings(value).length > MAX_TAGS) {
        throw rejected(`An object can have at most ${MAX_TAGS} scope tags.`);
      }
    }
    if (typeOf(object) === 'deviceManagementConfigurationReferenceSettingValue') {
      requireExisting(tenant, REUSABLE_SETTINGS, object.value);
    }
  });
}

/** For ids that may be Microsoft's own: refuses only those known to belong to another directory. */
export function refuseForeign(tenant: Tenant, collection: string, ids: unknown): void {
  for (const id of strings(isRecord(ids) ? ids.id : ids)) {
    if (!tenant.get(collection, id) && tenant.world.isOwned(collection, id)) {
      throw rejected(`'${id}' does not exist in ${collection}.`);
    }
  }
}
