import type { Reply } from '../../http/reply.ts';
import type { GraphObject, Properties } from '../../types/directory.ts';
import { isRecord, records, strings, textOf, without } from '../../values.ts';
import { bodyOf, boundId, type Call, refuseProperties } from '../protocol/call.ts';
import { rejected } from '../protocol/errors.ts';
import { createObject } from '../resources/objects.ts';
import { requireExisting } from '../resources/references.ts';
import { GROUPS, ROLE_DEFINITIONS, SCOPE_TAGS } from '../state/paths.ts';
import type { Tenant } from '../state/tenant.ts';
import { ACCESS } from './access.ts';
import { RESOURCE_OPERATIONS } from './resource-operations.ts';
import { NO_WRITES, type Rule } from './rule.ts';

const ROLE_ASSIGNMENTS = 'deviceManagement/roleAssignments';
const SCOPE_TYPES = [
  'resourceScope',
  'allDevices',
  'allLicensedUsers',
  'allDevicesAndLicensedUsers',
];
const access = ACCESS.rbac;
const frozenIfBuiltIn: Rule['builtIn'] = ({ isBuiltIn }) => isBuiltIn === true && 'frozen';

function refuseTakenName(
  tenant: Tenant,
  path: string,
  body: Properties,
  existing: GraphObject | undefined,
): void {
  const name = textOf(body.displayName).toLowerCase();
  if (
    tenant
      .all(path)
      .some(
        (other) => other.id !== existing?.id && textOf(other.displayName).toLowerCase() === name,
      )
  ) {
    throw rejected(`The name '${textOf(body.displayName)}' is already in use.`);
  }
}

function tagsById(call: Call): Reply {
  const tags = strings(bodyOf(call).roleScopeTagIds).flatMap(
    (id) => call.tenant.get(SCOPE_TAGS, id) ?? [],
  );
  return { status: 200, body: { value: tags.map((tag) => without(tag, ['assignments'])) } };
}

function acceptRole(body: Properties, call: Call, existing: GraphObject | undefined): void {
  refuseTakenName(call.tenant, ROLE_DEFINITIONS, body, existing);
  for (const permission of records(body.rolePermissions)) {
    refuseProperties(permission, ['actions']);
    const actions = records(permission.resourceActions).flatMap((each) =>
      strings(each.allowedResourceActions),
    );
    const unknown = actions.find((action) => !RESOURCE_OPERATIONS.some(({ id }) => id === action));
    if (unknown) throw rejected(`'${unknown}' is not a resource operation.`);
  }
}

function acceptRoleAssignment(
  body: Properties,
  call: Call,
  existing: GraphObject | undefined,
): void {
  const { tenant } = call;
  const id = boundId(call, body['roleDefinition@odata.bind']);
  requireExisting(tenant, ROLE_DEFINITIONS, id);
  body.roleDefinition = { id };
  delete body['roleDefinition@odata.bind'];
  if ('roleScopeTags@odata.bind' in body) {
    body.roleScopeTagIds = strings(body['roleScopeTags@odata.bind']).map((url) =>
      boundId(call, url),
    );
    requireExisting(tenant, SCOPE_TAGS, body.roleScopeTagIds);
    delete body['roleScopeTags@odata.bind'];
  }
  const {
    members,
    resourceScopes,
    scopeMembers,
    scopeType = 'resourceScope',
  } = { ...existing, ...body };
  if (strings(members).length === 0) throw rejected('A role assignment needs members.');
  if (!SCOPE_TYPES.includes(textOf(scopeType))) throw rejected('The scopeType is not valid.');
  for (const groups of [members, resourceScopes, scopeMembers])
    requireExisting(tenant, GROUPS, groups);
}

const ROLE_ASSIGNMENT_RULE: Rule = {
  path: ROLE_ASSIGNMENTS,
  unstamped: true,
  access,
  tagsKey: null,
  defaults: { scopeType: 'resourceScope', members: [], resourceScopes: [], roleScopeTagIds: [] },
  listOmits: ['members', 'resourceScopes', 'scopeMembers'],
  navigation: {
    roleDefinition: {
      single: true,
      resolve: (assignment, tenant) => tenant.get(ROLE_DEFINITIONS, roleIdOf(assignment)),
    },
    roleScopeTags: {
      navigation: { assignments: {} },
      resolve: ({ roleScopeTagIds }, tenant) =>
        strings(roleScopeTagIds).map((id) => tenant.get(SCOPE_TAGS, id)),
    },
  },
  accept: acceptRoleAssignment,
};

function roleIdOf({ roleDefinition }: Properties): string {
  return isRecord(roleDefinition) ? textOf(roleDefinition.id) : '';
}

export const RBAC_RULES: Rule[] = [
  {
    path: SCOPE_TAGS,
    unstamped: true,
    access,
    tagsKey: null,
    defaults: { isBuiltIn: false },
    assignments: { style: 'assign', read: { expand: 'emptyInList' } },
    statuses: { create: 200 },
    readOnly: ['isBuiltIn'],
    builtIn: frozenIfBuiltIn,
    newId: (tenant) => String(tenant.world.nextNumber()),
    accept: (body, call, existing) => refuseTakenName(call.tenant, SCOPE_TAGS, body, existing),
    collectionOperations: { 'POST getRoleScopeTagsById': tagsById },
  },
  {
    path: ROLE_DEFINITIONS,
    unstamped: true,
    access,
    types: /^(roleDefinition|deviceAndAppManagementRoleDefinition)?$/,
    defaults: { isBuiltIn: false, isBuiltInRoleDefinition: false },
    navigation: {
      roleAssignments: {
        navigation: { roleDefinition: { single: true, expand: 'never', getFails: 400 } },
        // Members and scopes come only from reading each assignment by id.
        resolve: (role, tenant) =>
          tenant
            .all(ROLE_ASSIGNMENTS)
            .filter((assignment) => roleIdOf(assignment) === role.id)
            .map((assignment) => ({
              ...assignment,
              members: [],
              resourceScopes: [],
              scopeMembers: [],
            })),
      },
    },
    statuses: { create: 200 },
    readOnly: ['permissions', 'isBuiltIn', 'isBuiltInRoleDefinition'],
    builtIn: frozenIfBuiltIn,
    accept: acceptRole,
    complete(role, tenant) {
      role['@odata.type'] = '#microsoft.graph.deviceAndAppManagementRoleDefinition';
      const place = { rule: ROLE_ASSIGNMENT_RULE, path: ROLE_ASSIGNMENTS };
      for (const assignment of records(role.roleAssignments)) {
        createObject(tenant, place, { ...assignment, roleDefinition: { id: role.id } });
      }
      delete role.roleAssignments;
    },
  },
  ROLE_ASSIGNMENT_RULE,
  {
    path: 'deviceManagement/resourceOperations',
    access,
    refuses: NO_WRITES,
    source: () => RESOURCE_OPERATIONS,
  },
];
