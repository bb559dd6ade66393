import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { AccessToken, TokenCredential } from '@azure/identity';
import { isJsonObject, tryParseJson } from '../../shared/core/json.ts';

export const signInMethods = ['azure-cli', 'azd', 'environment'] as const;

export interface ApiOptions {
  readonly url?: string;
  readonly apiClientId?: string;
  readonly auth?: (typeof signInMethods)[number];
  readonly local?: string;
}

export interface ApiLocation {
  /** Ends in `/api/v1`. */
  readonly url: string;
  token(): Promise<string>;
}

const RENEW_BEFORE_MS = 120_000;

function apiUrlOf(text: string): string {
  const url = URL.parse(text.trim());
  const isLoopback = ['localhost', '127.0.0.1', '[::1]'].includes(url?.hostname ?? '');
  if (!url || !(url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback))) {
    throw new Error('The URL of the API must start with https://, unless it is on loopback.');
  }
  return `${url.origin}${url.pathname.replace(/(\/api\/v1)?\/*$/, '')}/api/v1`;
}

async function localApi(folder: string): Promise<ApiLocation> {
  const path = join(folder, 'local.json');
  const local = tryParseJson(await readFile(path, 'utf8').catch(() => ''));
  const { api_url, token } = isJsonObject(local) ? local : {};
  if (typeof api_url !== 'string' || typeof token !== 'string') {
    throw new Error(
      `No local runtime has written ${path}. Run "tenantops start", or name a deployment with --url.`,
    );
  }
  return { url: apiUrlOf(api_url), token: () => Promise.resolve(token) };
}

/** Each is named, because the library's default chain would also probe a metadata address. */
async function credentialOf(auth: ApiOptions['auth']): Promise<TokenCredential> {
  const identity = await import('@azure/identity');
  const make = {
    environment: () => new identity.EnvironmentCredential(),
    'azure-cli': () => new identity.AzureCliCredential(),
    azd: () => new identity.AzureDeveloperCliCredential(),
  };
  return auth
    ? make[auth]()
    : new identity.ChainedTokenCredential(...Object.values(make).map((one) => one()));
}

async function entraTokens({ apiClientId, auth }: ApiOptions): Promise<ApiLocation['token']> {
  if (!apiClientId) {
    throw new Error(
      "Give the API's app registration with --api-client-id, or set TENANTOPS_TOKEN.",
    );
  }
  const credential = await credentialOf(auth);
  let held: AccessToken | null = null;
  return async () => {
    if (!held || held.expiresOnTimestamp - Date.now() < RENEW_BEFORE_MS) {
      held = await credential.getToken(`api://${apiClientId}/.default`).catch((error: Error) => {
        throw new Error(`Could not sign in. Try "az login" or "azd auth login".\n${error.message}`);
      });
    }
    return held?.token ?? '';
  };
}

/** `--local` wins over a URL in the environment. With neither, the default local runtime is meant. */
export async function findApi(options: ApiOptions): Promise<ApiLocation> {
  if (options.local || !options.url) return localApi(options.local ?? '.tenantops');
  const url = apiUrlOf(options.url);
  const token = process.env.TENANTOPS_TOKEN?.trim();
  // Checked here, because fetch would quote a bad header in its error.
  if (token && !/^[\w.~+/=-]+$/.test(token)) throw new Error('TENANTOPS_TOKEN is not a token.');
  return { url, token: token ? () => Promise.resolve(token) : await entraTokens(options) };
}
