import type { Credential } from '../../connections/connection.ts';
import type { LinkKey } from '../../core/links.ts';
import { MANAGE_OWN_APP } from '../../microsoft/applications.ts';
import type { ProviderOperation } from '../../runs/operation.ts';
import type { RunItem } from '../../runs/run-items.ts';
import type { Registration } from './expiry.ts';
import type { Access } from './probe-access.ts';

type Needs = Pick<ProviderOperation, 'type' | 'permissions'>;

export interface Findings {
  readonly access: Access;
  readonly credentialType: Credential['type'];
  readonly registration: Registration;
}

/** What no permission would cure, with its next step. */
function obstacleTo(
  { permissions }: Needs,
  { access, credentialType, registration }: Findings,
): [string, LinkKey] | undefined {
  const intune = permissions.filter((one) => one.startsWith('DeviceManagement'));
  if (intune.length > 0 && access.licensed === false) {
    return ['The directory has no Intune licence.', 'tenant.check_licence'];
  }
  if (intune.length > 0 && !access.licensed && !intune.some((one) => access.has(one) === false)) {
    return ['No call to Intune succeeded.', 'connection.check_health'];
  }
  const denial = permissions.map((one) => access.denialDespite(one)).find(Boolean);
  if (denial) return [denial, 'tenant.check_licence'];
  if (!permissions.includes(MANAGE_OWN_APP)) return undefined;
  if (credentialType !== 'client_secret') {
    return ['The credential is not a client secret.', 'connection.set_credential'];
  }
  return registration === 'elsewhere'
    ? ['The app registration lives in another directory.', 'connection.set_credential']
    : undefined;
}

export function readinessOf(operation: Needs, findings: Findings): RunItem {
  const where = (held: boolean | undefined): string[] =>
    operation.permissions.filter((one) => findings.access.has(one) === held);
  const missing = where(false);
  const obstacle = obstacleTo(operation, findings);
  const ready = missing.length === 0 && !obstacle;
  return {
    type: operation.type,
    ready,
    missing_permissions: missing,
    unverified_permissions: where(undefined),
    obstacle: obstacle?.[0] ?? null,
    next_steps: ready ? [] : [obstacle?.[1] ?? 'connection.grant_consent'],
  };
}
