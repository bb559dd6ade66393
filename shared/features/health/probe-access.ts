import type { JsonObject } from '../../core/json.ts';
import { probe } from '../../intune/capture/index.ts';
import { READ_GROUPS } from '../../intune/capture/resolve.ts';
import { type IntuneType, intuneTypes } from '../../intune/registry/index.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { explained, isGranted, lacking } from '../../microsoft/permissions.ts';
import { isCallFailure, type ProviderError } from '../../microsoft/provider-error.ts';
import type { ProviderStepContext } from '../../runs/operation.ts';
import type { Ending } from '../../runs/run.ts';
import {
  availabilityOf,
  type Cause,
  judgeUnlisted,
  type ListingServices,
  mostActionable,
  type Scope,
  type Unlisted,
} from '../listing/index.ts';

interface Probe {
  readonly label: string;
  readonly permissions: readonly string[];
  readonly call: (graph: GraphReader) => Promise<unknown>;
  readonly type?: IntuneType;
}

interface Probed extends Probe {
  readonly failure?: ProviderError;
  /** For a type, what a sync or a backup would make of the failure. */
  readonly unlisted?: Unlisted | undefined;
}

export interface Access {
  /** Null when no call to Intune got far enough to tell. */
  readonly licensed: boolean | null;
  /** Undefined when neither a call nor the token shows it. */
  has(permission: string): boolean | undefined;
  /** Why a permission that the token has is of no use, if every call with it was denied. */
  denialDespite(permission: string): string | undefined;
  readonly verdict: Ending;
  /** The types that are not available, as a run's result shows them. */
  readonly availability: JsonObject;
}

const probes: readonly Probe[] = [
  ...intuneTypes.map((type): Probe => ({
    label: type.label,
    permissions: type.permissions.read,
    call: (graph) => probe(type, graph),
    type,
  })),
  {
    label: 'Managed devices',
    permissions: ['DeviceManagementManagedDevices.Read.All'],
    call: (graph) => graph.page('deviceManagement/managedDevices?$top=1&$select=id'),
  },
  {
    label: 'Groups',
    permissions: [READ_GROUPS],
    call: (graph) => graph.page('groups?$top=1&$select=id'),
  },
];

const isIntune = ({ permissions }: Probe): boolean =>
  permissions.some((one) => one.startsWith('DeviceManagement'));

/** The permissions that may explain a denial: those needed and not seen in the token. */
const deniedFor = ({ failure, permissions }: Probed): string[] =>
  failure?.reason === 'provider_permission_missing' ? lacking(failure, permissions) : [];

function faultOf({ label, permissions, failure, unlisted }: Probed): Cause | undefined {
  if (!failure || unlisted?.available === false) return undefined;
  const { reason, message } = explained(failure, permissions);
  return {
    reason: unlisted?.reason_code ?? reason,
    message: `${label}: ${unlisted?.message ?? message}`,
  };
}

function verdictOf(
  probed: readonly Probed[],
  licensed: boolean | null,
  has: Access['has'],
): Ending {
  if (licensed === false)
    return {
      outcome: 'failed',
      reason: 'provider_not_licensed',
      message: 'The directory has no Intune licence.',
    };
  const outcome = licensed ? 'partially_succeeded' : 'failed';
  const faulty = probed.filter(faultOf);
  const denied = faulty.filter((one) => deniedFor(one).some((permission) => !has(permission)));
  const [first, ...others] = denied;
  if (first) {
    const missing = [...new Set(denied.flatMap(deniedFor))].filter((one) => !has(one)).toSorted();
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    const message = `The app lacks ${missing.join(', ')}. It cannot read: ${first.label}${more}.`;
    return { outcome, reason: 'provider_permission_missing', message };
  }
  const cause = mostActionable(faulty.map(faultOf));
  return cause ? { outcome, ...cause } : { outcome: 'succeeded' };
}

async function tryProbe(scope: Scope, graph: GraphReader, one: Probe): Promise<Probed> {
  try {
    await one.call(graph);
    return one;
  } catch (failure) {
    if (!isCallFailure(failure)) throw failure;
    return {
      ...one,
      failure,
      unlisted: one.type && (await judgeUnlisted(scope, one.type, failure, false)),
    };
  }
}

/** Reads are proved by calls. Writes cannot be tried, so for them the token's roles stand in. */
export async function probeAccess(
  context: ProviderStepContext<unknown, unknown, ListingServices>,
): Promise<Access> {
  const { graph, claims } = context;
  const probed = await Promise.all(probes.map((one) => tryProbe(context, graph, one)));
  const has = (permission: string): boolean | undefined => {
    // An optional type may have been read with another permission.
    const tries = probed.filter(
      ({ permissions, type }) => permissions.includes(permission) && !type?.optional,
    );
    if (tries.some(({ failure }) => !failure)) return true;
    if (tries.some((one) => deniedFor(one).includes(permission))) return false;
    // Being refused a read rules out the write too, whatever the token says.
    const read = permission.replace('.ReadWrite.All', '.Read.All');
    if (
      read !== permission &&
      probes.some((one) => one.permissions.includes(read)) &&
      has(read) === false
    )
      return false;
    return claims && isGranted(permission, claims.roles);
  };
  const intune = probed.filter(isIntune);
  const unlicensed = intune.some(({ failure }) => failure?.reason === 'provider_not_licensed');
  const licensed = intune.some(({ failure }) => !failure) || (unlicensed ? false : null);
  const availability = availabilityOf(
    probed.flatMap(({ type, unlisted }) =>
      type && unlisted ? [{ collection: type.collection, ...unlisted }] : [],
    ),
  );
  const denialDespite = (permission: string): string | undefined => {
    const read = permission.replace('.ReadWrite.All', '.Read.All');
    const faults = probed
      .filter((one) => one.permissions.includes(read) && !one.type?.optional)
      .map(faultOf);
    return faults.every((fault) => fault?.reason === 'provider_access_denied')
      ? faults[0]?.message
      : undefined;
  };
  return { licensed, has, denialDespite, verdict: verdictOf(probed, licensed, has), availability };
}
