import { type JsonObject, objectsOf, textOf } from '../../core/json.ts';
import { childPath } from '../../intune/registry/parts.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import type { OnboardingParameters } from './parameters.ts';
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
import { roleActions } from './role-actions.ts';

export const ROLES = 'deviceManagement/roleDefinitions';

const ROLE_NAME = 'tenantops';

function allowedBy(role: JsonObject): string[] {
  return objectsOf(role.rolePermissions)
    .flatMap(({ resourceActions }) => objectsOf(resourceActions))
    .flatMap(({ allowedResourceActions }) => textsOf(allowedResourceActions));
}

/** Intune refuses a role with an action that it does not know, and clouds differ in what they know. */
async function offeredActions(
  graph: GraphReader,
  wanted: string[],
): Promise<{ actions: string[]; note?: string }> {
  const offered = new Set((await graph.list('deviceManagement/resourceOperations')).map(idOf));
  // An empty list says nothing, so Intune is left to judge the role itself.
  if (offered.size === 0) return { actions: wanted };
  const actions = wanted.filter((action) => offered.has(action));
  if (actions.length === 0)
    throw refusal("Intune offers none of the custom role's actions. Name a role instead.");
  const absent = wanted.filter((action) => !offered.has(action));
  return absent.length > 0
    ? { actions, note: `Intune does not offer ${absent.join(', ')}.` }
    : { actions };
}

export async function surveyRole(
  graph: GraphReader,
  parameters: OnboardingParameters,
): Promise<Part> {
  const role = findOne(await graph.list(ROLES), 'role', parameters.role ?? ROLE_NAME);
  if (parameters.role) {
    const named = required(role, 'Intune role', parameters.role);
    return { object: 'role', name: textOf(named.displayName) ?? parameters.role, id: idOf(named) };
  }
  const { actions, note } = await offeredActions(graph, roleActions(parameters.access));
  const part: Part = { object: 'role', name: ROLE_NAME, id: idOf(role), note };
  if (role && isSameSet(allowedBy(role), actions)) return part;
  if (role && role.description !== MARK) {
    throw refusal(
      `A role named "${ROLE_NAME}" exists that onboarding did not make. Rename it, or give it as the parameter role.`,
    );
  }
  const body = {
    '@odata.type': '#microsoft.graph.deviceAndAppManagementRoleDefinition',
    displayName: ROLE_NAME,
    description: MARK,
    rolePermissions: [
      { resourceActions: [{ allowedResourceActions: actions, notAllowedResourceActions: [] }] },
    ],
  };
  const write = { permissions: [WRITE_RBAC], body };
  return {
    ...part,
    change: role
      ? {
          ...write,
          action: 'update',
          differences: ['rolePermissions'],
          method: 'PATCH',
          path: childPath(ROLES, role),
        }
      : { ...write, action: 'create', method: 'POST', path: ROLES },
  };
}
