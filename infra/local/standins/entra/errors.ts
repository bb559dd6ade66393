import { randomUUID } from 'node:crypto';
import { Refusal } from '../http/reply.ts';

const ERRORS = {
  70003: [400, 'unsupported_grant_type', 'The app requested an unsupported grant type.'],
  70011: [400, 'invalid_scope', "The provided value for the input parameter 'scope' is not valid."],
  70021: [401, 'invalid_client', 'No matching federated identity record found.'],
  90002: [400, 'invalid_request', 'Tenant not found.'],
  500011: [400, 'invalid_resource', 'The resource principal was not found in the tenant.'],
  700016: [400, 'unauthorized_client', 'The application was not found in the directory.'],
  700027: [401, 'invalid_client', 'The client assertion failed signature validation.'],
  700212: [401, 'invalid_client', 'No federated identity record matches the assertion audience.'],
  700236: [
    400,
    'invalid_request',
    'Tokens of this issuer may not be used for federated identity credential flows for applications registered in this tenant.',
  ],
  900023: [400, 'invalid_request', 'The tenant identifier is neither a GUID nor a domain name.'],
  1000502: [401, 'invalid_client', 'The certificate is not within its validity window.'],
  7000112: [400, 'unauthorized_client', 'The application is disabled.'],
  7000215: [401, 'invalid_client', 'Invalid client secret provided. Send its value, not its ID.'],
  7000216: [401, 'invalid_client', "'client_assertion' or 'client_secret' is required."],
  7000222: [401, 'invalid_client', 'The provided client secret keys are expired.'],
  7000229: [401, 'invalid_client', 'The application is missing a service principal in the tenant.'],
} as const;

export function aadsts(code: keyof typeof ERRORS): Refusal {
  const [status, error, description] = ERRORS[code];
  const trace = {
    timestamp: new Date().toISOString().replace(/T(.*)\.\d+/, ' $1'),
    trace_id: randomUUID(),
    correlation_id: randomUUID(),
  };
  const error_description =
    `AADSTS${code}: ${description} Trace ID: ${trace.trace_id} ` +
    `Correlation ID: ${trace.correlation_id} Timestamp: ${trace.timestamp}`;
  return new Refusal({ status, body: { error, error_description, error_codes: [code], ...trace } });
}
