import type { JsonObject } from '../../core/json.ts';
import { childPath } from '../../intune/registry/parts.ts';
import type { Graph, GraphReader } from '../../microsoft/graph.ts';
import { findGroup } from './group.ts';
import { type OnboardingParameters, SCOPE_TYPES } from './parameters.ts';
import {
  findOne,
  idOf,
  isSameSet,
  MARK,
  type Part,
  refusal,
  required,
  textsOf,
  WRITE_RBAC,
} from './part.ts';
import { ROLES } from './role.ts';

const ASSIGNMENTS = 'deviceManagement/roleAssignments';

function idsOf(objects: readonly JsonObject[]): string[] {
  return [...new Set(objects.flatMap((object) => idOf(object) ?? []))].toSorted();
}

export async function scopeGroupIds(
  graph: GraphReader,
  names: readonly string[] = [],
): Promise<string[]> {
  return idsOf(
    await Promise.all(
      names.map(async (name) => required(await findGroup(graph, name), 'group', name)),
    ),
  );
}

async function scopeTagIds(graph: GraphReader, names: readonly string[]): Promise<string[]> {
  const tags = await graph.list('deviceManagement/roleScopeTags');
  return idsOf(names.map((name) => required(findOne(tags, 'scope tag', name), 'scope tag', name)));
}

/** The properties of the live assignment that are not as wanted. */
function differencesOf(live: JsonObject, wanted: JsonObject): string[] {
  return Object.entries(wanted)
    .filter(([key, value]) =>
      Array.isArray(value) ? !isSameSet(textsOf(live[key]), textsOf(value)) : live[key] !== value,
    )
    .map(([key]) => key);
}

export async function surveyAssignment(
  graph: Graph,
  { assignment_name: name, scope, scope_groups, scope_tags }: OnboardingParameters,
  {
    groupId,
    role,
    resourceScopes,
  }: { groupId: string | undefined; role: Part; resourceScopes: string[] },
): Promise<Part> {
  const rolePath = role.id && childPath(ROLES, { id: role.id });
  const [all, ofRole, roleScopeTagIds] = await Promise.all([
    graph.list(ASSIGNMENTS),
    rolePath ? graph.list(`${rolePath}/roleAssignments`) : [],
    scope_tags && scopeTagIds(graph, scope_tags),
  ]);
  const listed = findOne(all, 'role assignment', name);
  if (role.change && ofRole.some(({ id }) => id !== listed?.id)) {
    throw refusal(
      `The role "${role.name}" has other assignments, and changing its actions would change them too.`,
    );
  }
  const wanted = {
    members: [groupId ?? 'the new group'],
    scopeType: SCOPE_TYPES[scope ?? (scope_groups ? 'groups' : 'all_devices_and_users')],
    resourceScopes,
    ...(roleScopeTagIds && { roleScopeTagIds }),
  };
  const part: Part = { object: 'assignment', name, id: idOf(listed) };
  const body = {
    '@odata.type': '#microsoft.graph.deviceAndAppManagementRoleAssignment',
    ...wanted,
    'roleDefinition@odata.bind': graph.urlOf(`${ROLES}('${role.id}')`),
  };
  const permissions = [WRITE_RBAC];
  if (!listed) {
    const whole = { ...body, displayName: name, description: MARK };
    return {
      ...part,
      change: { action: 'create', permissions, method: 'POST', path: ASSIGNMENTS, body: whole },
    };
  }
  // Lists leave out an assignment's members and scopes.
  const path = childPath(ASSIGNMENTS, listed);
  const live = await graph.get(path);
  if (!ofRole.some(({ id }) => id === listed.id)) {
    throw refusal(
      `The assignment "${name}" belongs to another role. Delete it in Intune, or choose another assignment_name.`,
    );
  }
  const differences = differencesOf(live, wanted);
  if (differences.length === 0) return part;
  if (live.description !== MARK) {
    throw refusal(
      `An assignment named "${name}" exists that onboarding did not make. Choose another assignment_name.`,
    );
  }
  return {
    ...part,
    change: { action: 'update', differences, permissions, method: 'PATCH', path, body },
  };
}
