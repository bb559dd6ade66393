import { FileError } from '../../../core/files/file-error.ts';
import { parseJson, spend, type ParseBudget } from '../../../core/files/parse-json.ts';
import { isJsonObject, textOf, type Json, type JsonObject } from '../../../core/json.ts';
import { isEnvelope, membersOf } from './clean.ts';
import type { Document } from './documents.ts';

/** An object that may be a policy, with what its wrapping said about it. */
export interface Candidate {
  readonly raw: JsonObject;
  /** Its own `@odata.context`, or that of the list it came in. */
  readonly context?: string;
  /** The kind that a CIPP template declares. */
  readonly declared?: string;
  /** The name of a CIPP template, which outranks the one inside. */
  readonly name?: string;
}

/** Telling an object's type costs about as much as parsing this many values. */
const VALUES_PER_CANDIDATE = 20;

/** CIPP's other kinds are the last segment of their collection. */
const CIPP_KINDS = new Map([
  ['admin', 'groupPolicyConfigurations'],
  ['catalog', 'configurationPolicies'],
  ['device', 'deviceConfigurations'],
  ['appconfiguration', 'mobileAppConfigurations'],
]);

/** The objects in a file: out of arrays, Graph lists, JSON held in strings and CIPP templates. */
export function unwrap({ values, file }: Document, budget: ParseBudget): Candidate[] {
  const open = (value: Json, context?: string): Candidate[] => {
    if (Array.isArray(value)) return value.flatMap((member) => open(member, context));
    if (typeof value === 'string' && /^\s*[{[]/.test(value)) return open(parseJson(value, budget));
    if (!isJsonObject(value)) return [];
    budget.values -= VALUES_PER_CANDIDATE;
    spend(budget, 0);
    const ownContext = textOf(value['@odata.context']) ?? context;
    if (isEnvelope(value)) return open(value.value, ownContext);
    const raw = withGraphCase(value);
    // A row of CIPP's templates table holds the template as text.
    if (typeof value.JSON === 'string' && 'rowKey' in raw) return open(value.JSON);
    const body = member(value, 'rawjson');
    if (body === undefined) return [{ raw, context: ownContext }];
    return openTemplate(value, open(body));
  };
  return groupDefinitionValues(open([...values]), file.stem);
}

function openTemplate(template: JsonObject, inner: Candidate[]): Candidate[] {
  const name = textOf(member(template, 'displayname')) || undefined;
  const [policy, another] = groupDefinitionValues(inner, name ?? '');
  if (!policy || another) throw new FileError("The CIPP template's RAWJson is not one policy.");
  const kind = textOf(member(template, 'type'));
  const description = textOf(member(template, 'description'));
  const raw = description === undefined ? policy.raw : { ...policy.raw, description };
  return [{ ...policy, raw, name, declared: CIPP_KINDS.get(kind?.toLowerCase() ?? '') ?? kind }];
}

/** An administrative template may be only its values, bare or as an `updateDefinitionValues` body. */
function groupDefinitionValues(candidates: Candidate[], displayName: string): Candidate[] {
  const values = candidates.flatMap(({ raw }) =>
    'added' in raw && !('displayName' in raw)
      ? [...membersOf(raw.added), ...membersOf(raw.updated)]
      : [raw],
  );
  if (values.length === 0 || !values.every(isDefinitionValue)) return candidates;
  return [{ raw: { displayName, definitionValues: values } }];
}

function isDefinitionValue(value: Json): boolean {
  return (
    isJsonObject(value) && ('definition@odata.bind' in value || isJsonObject(value.definition))
  );
}

/** PowerShell ignores case, so scripts write `TemplateId` or `Settings` and never notice. */
function withGraphCase(object: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => {
      const lowered = key.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
      return [lowered in object ? key : lowered, value];
    }),
  );
}

function member(object: JsonObject, lowerCaseKey: string): Json | undefined {
  return Object.entries(object).find(([key]) => key.toLowerCase() === lowerCaseKey)?.[1];
}
