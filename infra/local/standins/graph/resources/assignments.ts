import type { Properties } from '../../types/directory.ts';
import { isRecord, NIL_GUID, records, textOf, typeOf } from '../../values.ts';
import { allowOnly, bodyOf, type Call, listIn } from '../protocol/call.ts';
import { intuneNotFound, invalidModel, noRoute, rejected } from '../protocol/errors.ts';
import type { Assigning, Operation, AddressedObject } from '../rules/rule.ts';
import { storeObject } from './objects.ts';
import { checkReferences } from './references.ts';

/** What each type of target may carry besides a filter. The first is required. */
const TARGETS = new Map([
  ['groupAssignmentTarget', ['groupId']],
  ['exclusionGroupAssignmentTarget', ['groupId']],
  [
    'cloudPcManagementGroupAssignmentTarget',
    ['groupId', 'servicePlanId', 'allotmentLicensesCount', 'allotmentDisplayName'],
  ],
  ['configurationManagerCollectionAssignmentTarget', ['collectionId']],
  ['allDevicesAssignmentTarget', []],
  ['allLicensedUsersAssignmentTarget', []],
]);
const FILTER_ID = 'deviceAndAppManagementAssignmentFilterId';
const FILTER_TYPE = 'deviceAndAppManagementAssignmentFilterType';

const assign: Operation = (call, target) => {
  const { key = 'assignments', cast, status = 200 } = target.rule.assignments ?? {};
  if (cast && !call.segments.includes(cast)) throw noRoute('POST');
  const body = bodyOf(call);
  allowOnly(body, [key]);
  const value = replaceAssignments(call, target, listIn(body, key));
  return status === 204 ? { status } : { status, body: { value } };
};

const addOne: Operation = (call, target) => {
  const body = bodyOf(call);
  const all = [...records(target.object.assignments), body];
  checkAssignment(call, target, body);
  refuseDuplicates(all);
  return { status: 201, body: store(call, target, all).at(-1) };
};

const removeOne: Operation = (call, target) => {
  const [id = ''] = target.keys;
  const all = records(target.object.assignments);
  const kept = all.filter((assignment) => assignment.id !== id);
  if (kept.length === all.length) throw intuneNotFound(id);
  store(call, target, kept);
  return { status: 200 };
};

export const ASSIGNMENT_OPERATIONS: Record<Assigning['style'], Record<string, Operation>> = {
  assign: { 'POST assign': assign },
  each: { 'POST assignments': addOne, 'DELETE assignments/*': removeOne },
  custom: {},
};

/** Replaces the direct assignments. Those that a policy set owns stay. */
export function replaceAssignments(
  call: Call,
  target: AddressedObject,
  assignments: Properties[],
): Properties[] {
  if (target.rule.builtIn?.(target.object)) throw rejected('A built-in object cannot be assigned.');
  for (const assignment of assignments) checkAssignment(call, target, assignment);
  refuseDuplicates(assignments);
  const inherited = records(target.object.assignments).filter(({ source }) => source !== 'direct');
  return store(call, target, [...inherited, ...assignments]);
}

function asInclusion(assignment: Properties): Properties {
  const { target } = assignment;
  return isRecord(target) && typeOf(target) === 'exclusionGroupAssignmentTarget'
    ? {
        ...assignment,
        target: { ...target, '@odata.type': '#microsoft.graph.groupAssignmentTarget' },
      }
    : assignment;
}

function store(call: Call, target: AddressedObject, given: Properties[]): Properties[] {
  const assignments = target.rule.assignments?.cannotExclude ? given.map(asInclusion) : given;
  return records(storeObject(call.tenant, target, { ...target.object, assignments }).assignments);
}

function checkAssignment(call: Call, { rule }: AddressedObject, assignment: Properties): void {
  const { extras = [], needsIntent = false, groupsOnly = false } = rule.assignments ?? {};
  allowOnly(assignment, ['target', ...extras]);
  const { target } = assignment;
  if (!isRecord(target)) throw invalidModel('An assignment needs a target.');
  if (needsIntent && !assignment.intent) throw rejected('An app assignment needs an intent.');

  const type = typeOf(target);
  const keys = TARGETS.get(type);
  if (!keys || (groupsOnly && !keys.includes('groupId'))) {
    throw invalidModel(`The assignment target type '${type}' is not supported here.`);
  }
  allowOnly(target, [FILTER_ID, FILTER_TYPE, ...keys]);
  const [required] = keys;
  if (required && !textOf(target[required])) throw rejected(`The target needs a ${required}.`);

  const filtered = ![NIL_GUID, ''].includes(textOf(target[FILTER_ID]));
  if (filtered !== ['include', 'exclude'].includes(textOf(target[FILTER_TYPE]))) {
    throw rejected('A filter needs both its id and its type.');
  }
  checkReferences(call.tenant, target);
}

function refuseDuplicates(assignments: Properties[]): void {
  const keys = assignments.map(({ target, intent }) =>
    isRecord(target)
      ? `${typeOf(target)} ${textOf(target.groupId ?? target.collectionId)} ${textOf(intent)}`
      : '',
  );
  if (new Set(keys).size < keys.length) throw rejected('The same target is assigned twice.');
}
