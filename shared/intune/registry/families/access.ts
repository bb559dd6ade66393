import type { Part } from '../intune-type.ts';
import { childPath } from '../parts.ts';
import { DEFAULT_SCOPE_TAG } from '../reference-kinds.ts';
import { intune, keyedBy, known, row } from '../row.ts';
import { type JsonObject, objectsOf, textOf } from '../../../json.ts';
import { roleAssignmentWriter } from '../writers/role-assignments.ts';

export const scopeTags = row({
  collection: 'deviceManagement/roleScopeTags',
  label: 'Scope tags',
  permissions: intune('RBAC'),
  recognition: known(['roleScopeTag'], ['ScopeTags', 'Scope Tags'], ['isBuiltIn', 'displayName']),
  // The list accepts `$expand=assignments` and always answers that there are none.
  assignments: 'own-list',
  volatile: ['isBuiltIn'],
  write: {
    isBuiltIn: (tag) => tag.isBuiltIn === true || tag.id === DEFAULT_SCOPE_TAG,
  },
});

const FILTER_SORT = ['platform', 'assignmentFilterManagementType'];

/** Whether two filters let the same devices through. What a file leaves out is not held against it. */
export function filtersAlike(a: JsonObject, b: JsonObject): boolean {
  return ['rule', ...FILTER_SORT].every((property) => {
    const [first, second] = [a, b].map((filter) => textOf(filter[property])?.trim());
    return first === undefined || second === undefined || first === second;
  });
}

export const filters = row({
  collection: 'deviceManagement/assignmentFilters',
  label: 'Assignment filters',
  permissions: intune('Configuration'),
  recognition: known(
    ['deviceAndAppManagementAssignmentFilter', 'payloadCompatibleAssignmentFilter'],
    ['AssignmentFilters', 'Filters'],
    ['platform', 'rule'],
  ),
  assignments: 'none',
  volatile: ['payloads'],
  write: {
    refusal: ({ changed }) =>
      FILTER_SORT.some((property) => changed.includes(property))
        ? 'The filter of this name is for another platform or kind of management. Rename one of them.'
        : undefined,
    createOnly: FILTER_SORT,
  },
});

/** A role's own list of assignments leaves out their members and scopes. */
const roleAssignments: Part = {
  name: 'roleAssignments',
  async read(_listed, path, graph) {
    const listed = await graph.list(`${path}/roleAssignments`);
    const whole = listed.map((one) =>
      graph.get(childPath('deviceManagement/roleAssignments', one)),
    );
    return { roleAssignments: await Promise.all(whole) };
  },
};

export const roles = row({
  collection: 'deviceManagement/roleDefinitions',
  label: 'Roles',
  permissions: intune('RBAC'),
  recognition: known(
    ['(deviceAndAppManagement)?RoleDefinition'],
    ['RoleDefinitions', 'Roles'],
    ['rolePermissions'],
    ['rolePermissions', 'isBuiltIn', 'displayName'],
  ),
  parts: [roleAssignments],
  assignments: 'none',
  volatile: ['permissions', 'isBuiltIn', 'isBuiltInRoleDefinition'],
  members: {
    roleAssignments: { ...keyedBy('displayName'), volatile: ['scopeMembers', 'roleDefinition'] },
  },
  sets: ['allowedResourceActions', 'notAllowedResourceActions', 'members', 'resourceScopes'],
  tidy(content) {
    for (const permission of objectsOf(content.rolePermissions)) delete permission.actions;
  },
  references: [
    { at: 'roleAssignments.members', kind: 'group' },
    { at: 'roleAssignments.resourceScopes', kind: 'group' },
    { at: 'roleAssignments.roleScopeTagIds', kind: 'scopeTag' },
  ],
  write: {
    isBuiltIn: (role) => role.isBuiltIn === true || role.isBuiltInRoleDefinition === true,
    children: [roleAssignmentWriter],
    grants: 'roleAssignments',
  },
});
