import { type Connection, MICROSOFT } from '../connections/connection.ts';
import type { OpenCredential } from '../connections/credential-input.ts';
import { checkDirectory } from '../connections/resolve-connection.ts';
import type { Tenant } from '../connections/tenant.ts';
import { invalidField } from '../core/problem.ts';
import { ReasonedError } from '../core/reason-codes.ts';
import type { ProviderGateway, ProviderSession } from './provider-gateway.ts';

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
