/** Tells a type that a tenant does not have from one that could not be read. */
import type { Tenant } from '../../connections/tenant.ts';
import type { JsonObject } from '../../core/json.ts';
import { type IntuneType, intuneTypeOf } from '../../intune/registry/index.ts';
import { explained, lacking } from '../../microsoft/permissions.ts';
import type { ProviderError } from '../../microsoft/provider-error.ts';
import type { CapturedCollection } from './captured-collection.ts';
import type { ListingServices } from './services.ts';

export interface Scope {
  readonly services: ListingServices;
  readonly tenant: Tenant;
}

/** Why a collection was not listed: either it is not available, or it has a reason code. */
export type Unlisted = Omit<CapturedCollection, 'collection' | 'count'>;

function absenceOf(
  type: IntuneType,
  error: ProviderError,
  wasNamed: boolean,
): Unlisted | undefined {
  const absent = { complete: true, available: false } as const;
  const reply = type.absentWhen?.find((one) => one.matches(error, type));
  if (reply) return { ...absent, message: reply.why };
  const isDenied = error.reason === 'provider_permission_missing';
  const missing =
    isDenied && type.optional && !wasNamed ? lacking(error, type.permissions.read) : [];
  if (missing.length === 0) return undefined;
  const message = `It could also be protected, if the app had ${missing.join(' and ')}.`;
  return { ...absent, message, missing_permissions: missing };
}

export function failureOf(type: IntuneType, error: ProviderError): Unlisted {
  const { reason, message } = explained(error, type.permissions.read);
  return { complete: false, reason_code: reason, message };
}

/** For a list that failed before it gave anything. `wasNamed` if the caller asked for the type. */
export async function judgeUnlisted(
  scope: Scope,
  type: IntuneType,
  error: ProviderError,
  wasNamed: boolean,
): Promise<Unlisted> {
  const absence = absenceOf(type, error, wasNamed);
  if (absence && !(await scope.services.heldObjects(scope.tenant, type.collection))) return absence;
  const failure = failureOf(type, error);
  if (!absence || absence.missing_permissions) return failure;
  return {
    complete: false,
    reason_code:
      failure.reason_code === 'provider_rejected' ? 'provider_not_licensed' : failure.reason_code,
    message: `It held objects before, and now Graph answers as if it were not available. ${absence.message} If that is meant, leave the type out with "collections".`,
  };
}

/** For a run's result. Neither list is a fault, and an empty one is left out. */
export function availabilityOf(
  collections: readonly Omit<CapturedCollection, 'count'>[],
): JsonObject {
  const absent = collections.filter(({ available }) => available === false);
  const shown = (isOptional: boolean): JsonObject[] =>
    absent
      .filter(({ missing_permissions }) => (missing_permissions !== undefined) === isOptional)
      .map(({ collection, message = null, missing_permissions }) => ({
        collection,
        label: intuneTypeOf(collection).label,
        available: false,
        message,
        ...(missing_permissions && { missing_permissions: [...missing_permissions] }),
      }));
  const lists = { not_available: shown(false), could_also_protect: shown(true) };
  return Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0));
}
