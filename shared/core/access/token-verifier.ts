import { createRemoteJWKSet, errors, jwtVerify } from 'jose';
import * as z from 'zod';
import { guid } from '../fields.ts';
import { logError } from '../log.ts';
import { Problem } from '../problem.ts';
import type { Settings } from '../settings.ts';
import { type Caller, PLATFORM_ADMIN } from './roles.ts';

const claimsSchema = z.object({
  oid: guid,
  name: z.string().optional(),
  roles: z.array(z.string()).default([]),
});

function refusal(detail: string): Problem {
  return new Problem(401, 'unauthorized', detail);
}

/** Failing to fetch the keys is our outage, and says nothing about the token. */
function isKeyOutage(error: unknown): boolean {
  return (
    !(error instanceof errors.JOSEError) ||
    ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'].includes(error.code)
  );
}

export type TokenVerifier = (authorization: string | null) => Promise<Caller>;

export function createTokenVerifier(settings: Settings): TokenVerifier {
  const keys = createRemoteJWKSet(new URL(settings.TENANTOPS_API_JWKS_URL));
  const expected = {
    issuer: settings.TENANTOPS_API_ISSUER,
    audience: settings.TENANTOPS_API_AUDIENCE.split(',').map((audience) => audience.trim()),
    algorithms: ['RS256'],
    requiredClaims: ['exp'],
  };
  return async (authorization) => {
    const token = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (!token) throw refusal('Send an Entra token as "Authorization: Bearer <token>".');
    const { payload } = await jwtVerify(token, keys, expected).catch((error: unknown) => {
      if (isKeyOutage(error)) {
        logError('access.keys_unavailable', error);
        throw new Problem(
          503,
          'signing_keys_unavailable',
          "Entra's signing keys are out of reach.",
        );
      }
      if (error instanceof errors.JWTExpired) throw refusal('The token has expired.');
      throw error instanceof errors.JWTClaimValidationFailed
        ? refusal(`The token's "${error.claim}" claim is not accepted.`)
        : refusal('The token is malformed or not signed by the issuer.');
    });
    const claims = claimsSchema.safeParse(payload).data;
    if (!claims) throw refusal('The token has no usable "oid" or "roles" claim.');
    const isPlatformAdmin = claims.roles.includes(PLATFORM_ADMIN);
    return { oid: claims.oid, name: claims.name ?? null, isPlatformAdmin };
  };
}
