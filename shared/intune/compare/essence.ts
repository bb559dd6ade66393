import {
  type Json,
  type JsonObject,
  isJsonObject,
  objectsOf,
  stableStringify,
} from '../../core/json.ts';
import { FILTER_ID, FILTER_TYPE } from '../capture/references.ts';
import type { IntuneType, MemberRule } from '../registry/intune-type.ts';
import { DEFAULT_SCOPE_TAG, NO_ID } from '../registry/reference-kinds.ts';
import { odataTypeOf, pick, UNKNOWN_MEMBER } from '../registry/row.ts';

/** Which arrays have no order. */
export type Shape = Pick<IntuneType, 'members' | 'sets'>;

const TIMESTAMPS = new Set(['createdDateTime', 'lastModifiedDateTime', 'modifiedDateTime']);
const SET_BY_SERVICE = ['id', 'version', 'supportsScopeTags', 'isAssigned', 'assignments'];
/** The assignment's properties that count, besides its target. The rest are metadata. */
const ASSIGNMENT_OPTIONS = ['intent', 'settings', 'runSchedule'];
export const SCOPE_TAG_PROPERTIES = ['roleScopeTagIds', 'roleScopeTags'];

function isAnnotation(key: string): boolean {
  return key !== '@odata.type' && (key.startsWith('#') || /@(odata|microsoft)\./.test(key));
}

export function memberRule(shape: Shape, property: string): MemberRule | undefined {
  return shape.members && Object.hasOwn(shape.members, property)
    ? shape.members[property]
    : undefined;
}

export function isSet(shape: Shape, property: string): boolean {
  return SCOPE_TAG_PROPERTIES.includes(property) || (shape.sets?.includes(property) ?? false);
}

function strip(shape: Shape, object: JsonObject, dropped: readonly string[]): JsonObject {
  const kept: [string, Json][] = [];
  for (const [key, value] of Object.entries(object)) {
    if (isAnnotation(key) || TIMESTAMPS.has(key) || dropped.includes(key)) continue;
    kept.push([key, key === '@odata.type' ? typeName(object) : stripValue(shape, key, value)]);
  }
  return Object.fromEntries(kept);
}

function typeName(object: JsonObject): Json {
  const name = odataTypeOf(object);
  return /^\w+$/.test(name) ? `#microsoft.graph.${name}` : (object['@odata.type'] ?? null);
}

function stripValue(shape: Shape, property: string, value: Json): Json {
  if (isJsonObject(value)) return strip(shape, value, []);
  if (!Array.isArray(value)) return value;
  const rule = memberRule(shape, property);
  const dropped = rule ? [...(rule.volatile ?? []), ...(rule.keepsId ? [] : ['id'])] : [];
  return value.map((member) =>
    isJsonObject(member) ? strip(shape, member, dropped) : stripValue(shape, '', member),
  );
}

/**
 * Treats only-Default as no scope tags, since Intune gives untagged objects Default. Top level
 * only: a role assignment without tags sees everything.
 */
export function withoutDefaultTag(content: JsonObject): JsonObject {
  const onlyDefault = SCOPE_TAG_PROPERTIES.filter((property) => {
    const tags = content[property];
    return Array.isArray(tags) && tags.length === 1 && tags[0] === DEFAULT_SCOPE_TAG;
  });
  return { ...content, ...Object.fromEntries(onlyDefault.map((property) => [property, []])) };
}

/** What an administrator chose, without what the service adds. It is compared, and written. */
export function essenceOf(type: IntuneType, content: JsonObject): JsonObject {
  const essence = strip(type, content, [...SET_BY_SERVICE, ...(type.volatile ?? [])]);
  type.tidy?.(essence, content);
  return withoutDefaultTag(essence);
}

function targetEssence(assignment: JsonObject): JsonObject {
  const [raw = {}] = objectsOf([assignment.target ?? null]);
  const target = strip({}, raw, ['groupName']);
  const noFilterId = !target[FILTER_ID] || target[FILTER_ID] === NO_ID;
  const mode = target[FILTER_TYPE];
  if (mode === 'none' || (noFilterId && !mode)) {
    delete target[FILTER_ID];
    delete target[FILTER_TYPE];
  } else if (noFilterId) {
    target[FILTER_ID] = null;
  }
  return target;
}

/** An assignment whose source is not `direct` belongs to a policy set. */
export function assignmentEssence(assignments: readonly JsonObject[]): JsonObject[] {
  return assignments
    .filter(({ source }) => (source ?? 'direct') === 'direct')
    .map((assignment) => {
      const essence = strip({}, pick(assignment, ASSIGNMENT_OPTIONS), []);
      if (essence.intent === 'apply') delete essence.intent;
      return { ...essence, target: targetEssence(assignment) };
    });
}

export const assignmentShape: Shape = {
  members: {
    assignments: {
      key: (assignment) =>
        ['@odata.type', 'groupId', 'collectionId']
          .map((property) => (isJsonObject(assignment.target) ? assignment.target[property] : null))
          .filter((value) => typeof value === 'string')
          .join(' ')
          .replace(/^#microsoft\.graph\.(\w+?)AssignmentTarget/, '$1'),
    },
  },
};

/** Graph gives null, an empty list or nothing at all for a property that is not set. */
export function isUnset(value: Json | undefined): boolean {
  return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
}

/** Intune turns a missing description into an empty one, and back. */
export function saysNothing(property: string, value: Json | undefined): boolean {
  return isUnset(value) || (property === 'description' && value === '');
}

const NEUTRAL: readonly Json[] = ['', false, 0, 'none', NO_ID, 'PT0S', '0001-01-01T00:00:00Z'];

/** How Intune's enumerations, which cannot be null, say that nothing is chosen. */
export const NOT_CHOSEN: readonly (Json | undefined)[] = [
  'notConfigured',
  'deviceDefault',
  'userDefined',
];

/** What Graph gives for a property that nobody has set. */
export function looksDefault(value: Json | undefined): boolean {
  if (!isJsonObject(value))
    return isUnset(value) || NEUTRAL.includes(value ?? '') || NOT_CHOSEN.includes(value);
  return Object.entries(value).every(
    ([key, child]) => key === '@odata.type' || looksDefault(child),
  );
}

/** A value that was read without asking Graph for newer members of its enumeration. */
export function holdsUnknownMember(value: Json | undefined): boolean {
  if (typeof value === 'string')
    return value.length < 1000 && value.split(/, ?/).includes(UNKNOWN_MEMBER);
  return (
    typeof value === 'object' && value !== null && Object.values(value).some(holdsUnknownMember)
  );
}

export function sorted(values: readonly Json[]): Json[] {
  return values
    .map((value) => ({ value, text: stableStringify(value) }))
    .toSorted((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ value }) => value);
}

/** One spelling for all essences that mean the same. */
export function canonical(shape: Shape, value: Json, property = ''): Json {
  if (Array.isArray(value)) {
    const members = value.map((member) => canonical(shape, member));
    const unordered = members.length > 1 && (memberRule(shape, property) ?? isSet(shape, property));
    return unordered ? sorted(members) : members;
  }
  if (!isJsonObject(value)) return value;
  const set = Object.entries(value).filter(([key, child]) => !saysNothing(key, child));
  return Object.fromEntries(set.map(([key, child]) => [key, canonical(shape, child, key)]));
}
