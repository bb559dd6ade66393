import { guid } from '../../core/fields.ts';
import { digestOf, type JsonObject, textOf } from '../../core/json.ts';
import { childPath, unlessMissing } from '../../intune/registry/parts.ts';
import type { Graph, GraphReader } from '../../microsoft/graph.ts';
import { hasStatus } from '../../microsoft/provider-error.ts';
import type { OnboardingParameters } from './parameters.ts';
import { type Change, findOne, idOf, type Part, refusal, required, textsOf } from './part.ts';

const V1 = { version: 'v1.0' } as const;
const SELECT = '$select=id,displayName,securityEnabled,groupTypes';

export interface GroupSurvey {
  readonly group: Part;
  readonly membership: Part;
  /** How many members and owners there are besides the app. Each could gain the group's role. */
  readonly others: number;
}

export async function findGroup(
  graph: GraphReader,
  nameOrId: string,
): Promise<JsonObject | undefined> {
  const id = guid.safeParse(nameOrId).data;
  if (!id) {
    const filter = encodeURIComponent(`displayName eq '${nameOrId.replaceAll("'", "''")}'`);
    return findOne(await graph.list(`groups?$filter=${filter}&${SELECT}`, V1), 'group', nameOrId);
  }
  return graph.get(`groups/${id}?${SELECT}`, V1).catch((error: unknown) => {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  });
}

/** `Group.Create` lets an app add itself only at creation, and edit only a group that it owns. */
function creation(name: string, principalUrl: string): Change {
  return {
    action: 'create',
    permissions: ['Group.Create'],
    method: 'POST',
    path: 'groups',
    options: V1,
    body: {
      displayName: name,
      description: 'Holds the Intune role of the tenantops app.',
      mailNickname: `tenantops-${digestOf(name).slice(0, 8)}`,
      mailEnabled: false,
      securityEnabled: true,
      'members@odata.bind': [principalUrl],
      'owners@odata.bind': [principalUrl],
    },
  };
}

export async function surveyGroup(
  graph: Graph,
  { group_id, group_name }: OnboardingParameters,
  principalId: string,
): Promise<GroupSurvey> {
  const principalUrl = graph.urlOf(`directoryObjects/${principalId}`, V1);
  const found = await findGroup(graph, group_id ?? group_name);
  if (!found && !group_id) {
    const change = creation(group_name, principalUrl);
    return {
      group: { object: 'group', name: group_name, id: undefined, change },
      membership: { object: 'membership', name: group_name, id: principalId, change },
      others: 0,
    };
  }
  const group = required(found, 'group', group_id ?? group_name);
  const name = textOf(group.displayName) ?? group_name;
  if (group.securityEnabled !== true || textsOf(group.groupTypes).length > 0) {
    throw refusal(
      `"${name}" is not a security group with assigned members, so it cannot hold the app.`,
    );
  }
  const path = childPath('groups', group);
  // Version 1.0 leaves service principals out of both lists.
  const [members, owners = []] = await Promise.all([
    graph.list(`${path}/members?$select=id`),
    unlessMissing(graph.list(`${path}/owners?$select=id`)),
  ]);
  const joining: Change = {
    action: 'create',
    permissions: ['GroupMember.ReadWrite.All', 'Application.ReadWrite.All'],
    method: 'POST',
    path: `${path}/members/$ref`,
    options: V1,
    body: { '@odata.id': principalUrl },
  };
  const isMember = members.some(({ id }) => id === principalId);
  return {
    group: { object: 'group', name, id: idOf(group) },
    membership: {
      object: 'membership',
      name,
      id: principalId,
      change: isMember ? undefined : joining,
    },
    others: new Set([...members, ...owners].map(idOf).filter((id) => id !== principalId)).size,
  };
}
