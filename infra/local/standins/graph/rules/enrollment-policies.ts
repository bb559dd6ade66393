/** What settings catalog policies with the technology `enrollment` have besides the others. */
import type { GraphObject, Properties } from '../../types/directory.ts';
import { isRecord, strings, textOf } from '../../values.ts';
import { allowOnly, bodyOf, type Call, listIn } from '../protocol/call.ts';
import { intuneError, rejected } from '../protocol/errors.ts';
import { storeObject } from '../resources/objects.ts';
import { requireExisting } from '../resources/references.ts';
import { UNSERVED } from '../resources/render.ts';
import { ENROLLMENT_TOKENS, GROUPS } from '../state/paths.ts';
import type { Operation, AddressedObject } from './rule.ts';

/** Where the ids of a policy's device groups are stored. */
export const DEVICE_GROUPS = `${UNSERVED}deviceGroups`;

const isEnrollment = ({ technologies }: Properties): boolean =>
  textOf(technologies).split(',').includes('enrollment');
const isForApple = (policy: Properties): boolean =>
  isEnrollment(policy) && policy.platforms !== 'windows10';

export function checkCreationSource(
  body: Properties,
  call: Call,
  existing: GraphObject | undefined,
): void {
  if (call.method === 'PATCH') return;
  const source = textOf(body.creationSource);
  if (existing && source !== textOf(existing.creationSource)) {
    throw rejected('Platform, PolicyType, and CreationSource cannot be changed once created.');
  }
  if (existing || !isForApple(body)) return;
  if (!source.startsWith('DepTokenId_')) throw rejected('An error has occurred');
  requireExisting(call.tenant, ENROLLMENT_TOKENS, source.slice('DepTokenId_'.length));
}

function setGroups(call: Call, target: AddressedObject, ids: string[]): void {
  if (!isEnrollment(target.object)) throw rejected('An error has occurred');
  if (isForApple(target.object)) {
    throw intuneError(500, 'InternalServerError', 'Internal Server Error - 500');
  }
  requireExisting(call.tenant, GROUPS, ids);
  // Like an assignment, it leaves the policy's timestamp alone.
  storeObject(call.tenant, target, { ...target.object, [DEVICE_GROUPS]: ids });
}

const retrieve: Operation = (_call, { object }) => {
  if (!isEnrollment(object)) throw rejected('An error has occurred');
  const enrollmentTimeDeviceMembershipTargetValidationStatuses = strings(object[DEVICE_GROUPS]).map(
    (targetId) => ({ targetId, targetValidationErrorCode: 'unknown', validationSucceeded: true }),
  );
  return { status: 200, body: { enrollmentTimeDeviceMembershipTargetValidationStatuses } };
};

export const ENROLLMENT_POLICY_OPERATIONS: Record<string, Operation> = {
  'GET retrieveEnrollmentTimeDeviceMembershipTarget': retrieve,
  'POST setEnrollmentTimeDeviceMembershipTarget'(call, target) {
    const targets = listIn(bodyOf(call), 'enrollmentTimeDeviceMembershipTargets');
    if (targets.some(({ targetType }) => targetType !== 'staticSecurityGroup')) {
      throw rejected('A target must be a static security group.');
    }
    setGroups(call, target, strings(targets.map(({ targetId }) => targetId)));
    return { status: 200, body: { validationSucceeded: true } };
  },
  'DELETE clearEnrollmentTimeDeviceMembershipTarget'(call, target) {
    setGroups(call, target, []);
    return { status: 204 };
  },
  'POST reorder'(call, target) {
    const body = bodyOf(call);
    allowOnly(body, ['priority']);
    if (!isEnrollment(target.object) && !isRecord(target.object.priorityMetaData)) {
      throw rejected('An error has occurred');
    }
    storeObject(call.tenant, target, { ...target.object, priorityMetaData: body });
    return { status: 204 };
  },
};
