import type { TestApp } from '../support/app.ts';
import { dumpStorage, loadStorage } from './storage-dump.ts';

export async function recordState({ runtime, vault }: TestApp) {
  return {
    storage: await dumpStorage(runtime.storageConnectionString),
    // Made up for this recording. They open nothing else.
    secrets: Object.fromEntries(vault.secretNames().map((name) => [name, vault.versions(name)])),
  };
}

export async function loadState({ runtime, vault }: TestApp, { storage, secrets }: any) {
  await loadStorage(runtime.storageConnectionString, storage);
  // A vault chooses its own version ids, so the recorded ones are answered here.
  vault.intercept(({ method, name = '', path }) => {
    const secret = secrets[name]?.find(({ version }: any) => path.endsWith(version));
    if (method !== 'GET' || !secret) return undefined;
    const id = runtime.standIns.vaultUrl + path;
    return { status: 200, body: { ...secret, id, attributes: { enabled: true } } };
  });
}
