import { createHash, X509Certificate } from 'node:crypto';
import { decodeProtectedHeader, jwtVerify, type ProtectedHeaderParameters } from 'jose';
import type { SandboxRequest } from '../types/sandbox.ts';
import { aadsts } from './errors.ts';
import { EXCHANGE_AUDIENCE, HOST_DIRECTORY, IDENTITY_PRINCIPAL } from './managed-identity.ts';
import type { Registration } from './registration.ts';
import type { Signer } from './signer.ts';

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

export type TokenForm = Record<string, string>;

export function credentialKind(form: TokenForm): SandboxRequest['credential'] {
  if (form.client_secret !== undefined) return 'secret';
  if (!form.client_assertion || form.client_assertion_type !== JWT_BEARER) return undefined;
  const header = headerOf(form.client_assertion);
  return (header['x5t#S256'] ?? header.x5t) ? 'certificate' : 'federated';
}

/** Returns the key id of the secret. */
export function checkSecret(app: Registration, secret: string): string {
  const password = app.passwordWithValue(secret);
  if (!password || password.worksFrom > Date.now()) throw aadsts(7000215);
  if (Date.parse(password.endDateTime) <= Date.now()) throw aadsts(7000222);
  return password.keyId;
}

export async function checkCertificate(
  app: Registration,
  assertion: string,
  tokenEndpoint: string,
): Promise<void> {
  const header = headerOf(assertion);
  const [hash, thumbprint] = header['x5t#S256']
    ? ['sha256', header['x5t#S256']]
    : ['sha1', header.x5t];
  const certificate = app.record.certificates
    .map((pem) => new X509Certificate(pem))
    .find(({ raw }) => createHash(hash).update(raw).digest('base64url') === thumbprint);
  if (!certificate) throw aadsts(700027);
  const now = Date.now();
  if (now < Date.parse(certificate.validFrom) || now > Date.parse(certificate.validTo)) {
    throw aadsts(1000502);
  }
  const verified = await jwtVerify(assertion, certificate.publicKey, {
    audience: tokenEndpoint,
    algorithms: ['PS256', 'RS256'],
    clockTolerance: 300,
  }).catch(() => undefined);
  if (verified?.payload.sub?.toLowerCase() !== app.clientId) throw aadsts(700027);
}

export async function checkFederated(
  app: Registration,
  assertion: string,
  signer: Signer,
): Promise<void> {
  const claims = await signer.verify(assertion);
  if (!app.federated || claims?.sub !== IDENTITY_PRINCIPAL) throw aadsts(70021);
  if (app.homeDirectoryId !== HOST_DIRECTORY) throw aadsts(700236);
  if (!EXCHANGE_AUDIENCE.test(String(claims.aud))) throw aadsts(700212);
}

function headerOf(assertion: string): ProtectedHeaderParameters {
  try {
    return decodeProtectedHeader(assertion);
  } catch {
    return {};
  }
}
