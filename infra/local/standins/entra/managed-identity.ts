import { Hono } from 'hono';
import type { Env } from '../http/server.ts';
import type { Signer } from './signer.ts';

/** The directory that the product itself is deployed in. */
export const HOST_DIRECTORY = '7e4a4705-0000-4000-8000-000000000001';
export const HOST_ISSUER = `https://login.standin.invalid/${HOST_DIRECTORY}/v2.0`;
export const IDENTITY_PRINCIPAL = '7e4a4705-0000-4000-8000-000000000002';
export const VAULT_AUDIENCE = 'https://vault.azure.net';
export const EXCHANGE_AUDIENCE = /^api:\/\/AzureADTokenExchange(USGov|China)?$/;

const LIFE_SECONDS = 86_400;

/** The token endpoint that App Service and Functions give to an app with a managed identity. */
export function managedIdentityRoutes(signer: Signer, identityHeader: string): Hono<Env> {
  return new Hono<Env>().get('/msi/token', async (exchange) => {
    if (exchange.req.header('x-identity-header') !== identityHeader) {
      return exchange.json(
        { statusCode: 401, message: 'X-IDENTITY-HEADER is missing or wrong.' },
        401,
      );
    }
    const resource = (exchange.req.query('resource') ?? '').replace(/\/$/, '');
    if (resource !== VAULT_AUDIENCE && !EXCHANGE_AUDIENCE.test(resource)) {
      return exchange.json({ statusCode: 400, message: `Unknown resource '${resource}'.` }, 400);
    }
    const claims = {
      iss: HOST_ISSUER,
      aud: resource,
      tid: HOST_DIRECTORY,
      sub: IDENTITY_PRINCIPAL,
    };
    return exchange.json({
      access_token: await signer.sign(claims, LIFE_SECONDS),
      expires_on: String(Math.floor(Date.now() / 1000) + LIFE_SECONDS),
      resource,
      token_type: 'Bearer',
    });
  });
}
