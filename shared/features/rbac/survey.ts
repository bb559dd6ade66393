import type { Graph } from '../../microsoft/graph.ts';
import { needing } from '../../microsoft/permissions.ts';
import { scopeGroupIds, surveyAssignment } from './assignment.ts';
import { surveyGroup } from './group.ts';
import type { OnboardingParameters } from './parameters.ts';
import { type Part, refusal, WRITE_RBAC } from './part.ts';
import { surveyRole } from './role.ts';

export const READ_GROUPS = 'Group.Read.All';

/**
 * Reads the directory and says what each part still needs, in the order of writing. The dry run,
 * the look after a lost reply and the final verification are all this one reading.
 */
export async function survey(
  graph: Graph,
  parameters: OnboardingParameters,
  principalId: string,
): Promise<Part[]> {
  const [{ group, membership, others }, resourceScopes, role] = await Promise.all([
    needing([READ_GROUPS], surveyGroup(graph, parameters, principalId)),
    needing([READ_GROUPS], scopeGroupIds(graph, parameters.scope_groups)),
    needing([WRITE_RBAC], surveyRole(graph, parameters)),
  ]);
  const assignment = await needing(
    [WRITE_RBAC],
    surveyAssignment(graph, parameters, { groupId: group.id, role, resourceScopes }),
  );
  const parts = [group, membership, role, assignment];
  // Most directories let any user create a group of any name, so a matching name is not trusted.
  if (others > 0 && !parameters.group_id && parts.some(({ change }) => change)) {
    throw refusal(
      `The group "${group.name}" has other members or owners, who would get the role too. If that is meant, give group_id ${group.id}.`,
    );
  }
  return parts;
}
