import type { ProviderGateway, ProviderSession } from '../microsoft/provider-gateway.ts';
import { invalidField } from '../problem.ts';
import { ReasonedError } from '../runs/reason-codes.ts';
import type { Tenant } from '../tenants/tenant.ts';
import { type Connection, MICROSOFT } from './connection.ts';
import type { OpenCredential } from './credential-input.ts';
import { checkDirectory } from './resolve-connection.ts';

/** Signs in with a credential that the connection does not have yet. Throws the reason if it fails. */
export function verifyCredential(
  gateway: ProviderGateway,
  tenant: Tenant,
  connection: Connection,
  credential: OpenCredential,
): Promise<ProviderSession> {
  if (connection.provider !== MICROSOFT) {
    throw invalidField('verify', `Only credentials for "${MICROSOFT}" can be verified`);
  }
  const mismatch = checkDirectory(tenant, connection);
  if (mismatch) throw new ReasonedError(mismatch.reason, mismatch.message);
  if (Date.parse(credential.expires_at ?? '') <= Date.now()) {
    throw new ReasonedError(
      'provider_credential_expired',
      'The new credential has already expired.',
    );
  }
  return gateway.open({ tenant, connection, credential }, { candidate: true });
}
