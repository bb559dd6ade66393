import * as z from 'zod';
import { MICROSOFT } from '../../shared/connections/connection.ts';
import { getConnection } from '../../shared/connections/connection-set.ts';
import { consentSchema } from '../../shared/connections/replies.ts';
import { checkDirectory } from '../../shared/connections/resolve-connection.ts';
import { guid } from '../../shared/core/fields.ts';
import { Problem } from '../../shared/core/problem.ts';
import { consentUrl } from '../../shared/microsoft/consent.ts';
import { CONNECTION, type Route, route } from './kit/route.ts';

export const consentRoutes: Route[] = [
  route({
    name: 'getConsentUrl',
    method: 'GET',
    path: `${CONNECTION}/consent-url`,
    summary: "The page where the directory's administrator consents to the connection's app",
    access: 'reader',
    query: z.object({ client_id: guid.optional() }),
    replies: { 200: consentSchema },
    conflicts: ['consent_not_applicable', 'tenant_target_mismatch', 'provider_credential_missing'],
    audit: 'none',
    async handle(call) {
      const tenant = await call.tenant();
      const connection = getConnection(tenant, call.id('connection'));
      if (connection.provider !== MICROSOFT) {
        const detail = `Only connections for "${MICROSOFT}" have admin consent.`;
        throw new Problem(409, 'consent_not_applicable', detail);
      }
      const mismatch = checkDirectory(tenant, connection);
      if (mismatch) throw new Problem(409, mismatch.reason, mismatch.message);
      const client_id = call.query.client_id ?? connection.credential?.client_id;
      if (!client_id) {
        const detail = 'The connection names no app. Set its credential, or give client_id.';
        throw new Problem(409, 'provider_credential_missing', detail);
      }
      const { url, redirectUri } = consentUrl(
        call.services.settings,
        tenant,
        connection,
        client_id,
      );
      return { jsonBody: { url, consent_url: url, client_id, redirect_uri: redirectUri } };
    },
  }),
];
