import { guid } from '../core/fields.ts';
import { isJsonObject, textOf, tryParseJson } from '../core/json.ts';
import type { ReasonCode } from '../core/reason-codes.ts';
import { ProviderError } from './provider-error.ts';

export interface EntraReply {
  readonly status: number;
  readonly body: string;
  readonly retryAfterMs: number | undefined;
}

type Diagnosis = readonly [ReasonCode, string];

const WRONG_SECRET = 7000215;

const diagnoses: readonly (readonly [readonly number[], ...Diagnosis])[] = [
  [[WRONG_SECRET], 'provider_auth_failed', 'Entra refused the client secret.'],
  [[7000222], 'provider_credential_expired', 'Entra says that the client secret has expired.'],
  [[1000502], 'provider_credential_expired', 'The certificate is outside its validity.'],
  [[700027], 'provider_auth_failed', 'The certificate is not registered on the app.'],
  [
    [70021, 700211, 700212, 700213],
    'provider_auth_failed',
    "The app has no federated credential that trusts this deployment's managed identity.",
  ],
  [
    [700236],
    'provider_auth_failed',
    "A federated credential works only for an app that is registered in this deployment's own directory. Register a multi-tenant app there and grant it consent in this tenant, or use a certificate.",
  ],
  [[7000112], 'provider_auth_failed', 'The app is disabled in the directory.'],
  [[53003], 'provider_auth_failed', 'Conditional Access blocks the app.'],
  [
    [700016, 65001],
    'provider_consent_missing',
    'The directory does not know the app: consent is missing or the client id is wrong.',
  ],
  [[7000229], 'provider_consent_missing', 'The app has no service principal in the directory.'],
  [
    [90002, 900021, 900023, 5000224],
    'provider_tenant_not_found',
    'Entra does not know the directory in this cloud.',
  ],
  [[90024, 90033], 'provider_unavailable', 'Entra had a passing fault.'],
  [[90055], 'rate_limited', 'Entra is throttling the directory.'],
];

/** For an answer whose code is absent or unknown. */
function diagnoseByStatus({ status, body }: EntraReply): Diagnosis {
  if (status === 429) return ['rate_limited', 'Entra is throttling token requests.'];
  const parsed = tryParseJson(body);
  const error = isJsonObject(parsed) ? textOf(parsed.error) : undefined;
  if (status >= 500 || !error || error === 'temporarily_unavailable') {
    return ['provider_unavailable', `Entra answered with status ${status} and no token.`];
  }
  return error === 'invalid_tenant'
    ? ['provider_tenant_not_found', 'Entra does not know the directory in this cloud.']
    : ['provider_auth_failed', 'Entra refused the credential.'];
}

/** The wording is ours, because Entra's can quote what was sent to it. */
export function entraError(reply: EntraReply | undefined, secret: string | null): ProviderError {
  if (!reply)
    return new ProviderError('provider_unavailable', 'Entra did not answer.', { endsRun: true });
  const code = Number(/(?:AADSTS|"error_codes":\s*\[\s*)(\d+)/.exec(reply.body)?.[1]);
  const known = diagnoses.find(([codes]) => codes.includes(code));
  const [reason, cause] = known ? [known[1], known[2]] : diagnoseByStatus(reply);
  const hint =
    code === WRONG_SECRET && guid.safeParse(secret).success
      ? " It is a GUID, so it is probably the secret's ID: use the secret's Value instead."
      : '';
  const message = `${cause}${hint}${code ? ` (AADSTS${code})` : ''}`;
  const { status, retryAfterMs } = reply;
  return new ProviderError(reason, message, { status, retryAfterMs, endsRun: true });
}
