import { rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { startAzurite } from './azurite.ts';
import { inheritedVariables } from './child-environment.ts';
import { tryLockFolder } from './folder-lock.ts';
import { createCertificate, startStandIns } from './standins/index.ts';
import type { StandIns, Tls } from './standins/types/stand-ins.ts';
import { writeTrustFile } from './trust-file.ts';

export interface ServiceOptions {
  dataDir: string;
  /** Providers are the real Microsoft clouds. */
  live?: boolean;
  /** Providers' login and Graph are this server instead of the sandbox. */
  providerUrl?: string;
  /** The stand-ins' certificate. Without it, one is kept in `dataDir`. */
  tls?: Tls;
  /** Keeps tables, blobs, the vault and the sandbox in memory only. */
  inMemory?: boolean;
}

/** Everything that the app calls, ready for a host to be pointed at it. */
export interface LocalServices {
  dataDir: string;
  standIns: StandIns;
  storageConnectionString: string;
  appSettings: Record<string, string | undefined>;
  /** A bearer token with the role `Platform.Admin`. */
  token: string;
  storageExited: Promise<void>;
  stop(): Promise<void>;
}

const LOCAL_ADMIN_OID = '00000000-0000-4000-8000-00000000ad01';
const TOKEN_LIFETIME_SECONDS = 30 * 24 * 3600;
/** The caller's tuning passes through. Addresses of real storage and the CLI's token do not. */
const TUNING_VARIABLES = /^TENANTOPS_(?!TABLE_URL$|BLOB_URL$|TOKEN$|TEST_|DIST_DIR$)/;

export async function startLocalServices(options: ServiceOptions): Promise<LocalServices> {
  const dataDir = resolve(options.dataDir);
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const lock = await tryLockFolder(dataDir);
  if (!lock) {
    throw new Error(`Another tenantops is using ${dataDir}. Stop it, or choose another --data.`);
  }

  // Scripts take this file to mean "ready", so one from an earlier start must go at once.
  rmSync(join(dataDir, 'local.json'), { force: true });

  const startingStorage = startAzurite(join(dataDir, 'azurite'), options.inMemory ?? false);
  const startingStandIns = startTrustedStandIns(dataDir, options);
  const stop = async (): Promise<void> => {
    const [storage, standIns] = await Promise.allSettled([startingStorage, startingStandIns]);
    try {
      if (storage.status === 'fulfilled') await storage.value.stop();
      if (standIns.status === 'fulfilled') await standIns.value.standIns.close();
    } finally {
      lock.release();
    }
  };

  try {
    const [storage, { standIns, trustFile }] = await Promise.all([
      startingStorage,
      startingStandIns,
    ]);
    const appSettings = {
      ...inheritedVariables(TUNING_VARIABLES),
      AzureWebJobsStorage: storage.connectionString,
      NODE_EXTRA_CA_CERTS: trustFile,
      IDENTITY_ENDPOINT: standIns.identityEndpoint,
      IDENTITY_HEADER: standIns.identityHeader,
      TENANTOPS_STORAGE_CONNECTION_STRING: storage.connectionString,
      TENANTOPS_KEY_VAULT_URL: standIns.vaultUrl,
      TENANTOPS_API_ISSUER: standIns.api.issuer,
      TENANTOPS_API_AUDIENCE: standIns.api.audience,
      TENANTOPS_API_JWKS_URL: standIns.api.jwksUrl,
      TENANTOPS_PROVIDER_URL: options.live
        ? undefined
        : (options.providerUrl ?? standIns.providerUrl),
      TENANTOPS_WEBHOOKS_ALLOW_LOOPBACK: 'true',
    };
    const token = await standIns.issueApiToken({
      oid: LOCAL_ADMIN_OID,
      roles: ['Platform.Admin'],
      expiresInSeconds: TOKEN_LIFETIME_SECONDS,
    });
    const storageConnectionString = storage.connectionString;
    const storageExited = storage.exited;
    return { dataDir, standIns, storageConnectionString, appSettings, token, storageExited, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Also writes the file of certificates that the app trusts: the caller's and the stand-ins'. */
async function startTrustedStandIns(
  dataDir: string,
  options: ServiceOptions,
): Promise<{ standIns: StandIns; trustFile: string }> {
  const tls = options.tls ?? (await createCertificate(join(dataDir, 'tls')));
  const trustFile = join(dataDir, 'trusted-certificates.pem');
  await writeTrustFile(trustFile, tls.cert);
  const stateDir = options.inMemory ? undefined : join(dataDir, 'stand-ins');
  return { standIns: await startStandIns({ tls, dataDir: stateDir }), trustFile };
}
