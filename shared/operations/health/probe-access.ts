import { probe } from '../../intune/capture/index.ts';
import { intuneTypes } from '../../intune/registry/index.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { isGranted } from '../../microsoft/permissions.ts';
import { isCallFailure, type ProviderError } from '../../microsoft/provider-error.ts';
import type { Ending } from '../../runs/run.ts';

interface Probe {
  readonly permissions: readonly string[];
  readonly call: (graph: GraphReader) => Promise<unknown>;
}

interface Probed extends Probe {
  readonly failure: ProviderError | undefined;
}

export interface Access {
  /** Null when no call to Intune got far enough to tell. */
  readonly licensed: boolean | null;
  /** Undefined when neither a call nor the token shows it. */
  has(permission: string): boolean | undefined;
  readonly verdict: Ending;
}

const probes: readonly Probe[] = [
  ...intuneTypes.map((type): Probe => ({
    permissions: type.permissions.read,
    call: (graph) => probe(type, graph),
  })),
  {
    permissions: ['DeviceManagementManagedDevices.Read.All'],
    call: (graph) => graph.page('deviceManagement/managedDevices?$top=1&$select=id'),
  },
  { permissions: ['Group.Read.All'], call: (graph) => graph.page('groups?$top=1&$select=id') },
];

const isIntune = ({ permissions }: Probe): boolean =>
  permissions.some((one) => one.startsWith('DeviceManagement'));
const isDenied = ({ failure }: Probed): boolean =>
  failure?.reason === 'provider_permission_missing';

function verdictOf(
  probed: readonly Probed[],
  licensed: boolean | null,
  missing: readonly string[],
): Ending {
  if (licensed === false)
    return {
      outcome: 'failed',
      reason: 'provider_not_licensed',
      message: 'The directory has no Intune licence.',
    };
  const outcome = licensed ? 'partially_succeeded' : 'failed';
  if (missing.length > 0) {
    return {
      outcome,
      reason: 'provider_permission_missing',
      message: `The app lacks ${missing.join(', ')}.`,
    };
  }
  // A feature that the tenant does not have, or a type that its cloud does not offer, is no fault.
  const faults = ['provider_unavailable', 'rate_limited', 'provider_permission_missing'];
  const failure = probed.find(
    (one) => one.failure && (!licensed || faults.includes(one.failure.reason)),
  )?.failure;
  return failure
    ? { outcome, reason: failure.reason, message: failure.message }
    : { outcome: 'succeeded' };
}

/** Reads are proved by calls. Writes cannot be tried, so for them the token's roles stand in. */
export async function probeAccess(
  graph: GraphReader,
  roles: readonly string[] | undefined,
): Promise<Access> {
  const probed = await Promise.all(
    probes.map(async (one): Promise<Probed> => {
      try {
        await one.call(graph);
        return { ...one, failure: undefined };
      } catch (error) {
        if (!isCallFailure(error)) throw error;
        return { ...one, failure: error };
      }
    }),
  );
  const has = (permission: string): boolean | undefined => {
    const tries = probed.filter(({ permissions }) => permissions.includes(permission));
    if (tries.some(({ failure }) => !failure)) return true;
    if (tries.some(isDenied)) return false;
    // Being refused a read rules out the write too, whatever the token says.
    const read = permission.replace('.ReadWrite.All', '.Read.All');
    if (
      read !== permission &&
      probes.some((one) => one.permissions.includes(read)) &&
      has(read) === false
    )
      return false;
    return roles && isGranted(permission, roles);
  };
  const intune = probed.filter(isIntune);
  const unlicensed = intune.some(({ failure }) => failure?.reason === 'provider_not_licensed');
  const licensed = intune.some(({ failure }) => !failure) || (unlicensed ? false : null);
  const refused = new Set(probed.filter(isDenied).flatMap(({ permissions }) => permissions));
  const missing = [...refused].filter((permission) => !has(permission)).toSorted();
  return { licensed, has, verdict: verdictOf(probed, licensed, missing) };
}
