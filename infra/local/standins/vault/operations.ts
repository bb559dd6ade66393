import type { Reply } from '../http/reply.ts';
import type { Properties } from '../types/directory.ts';
import type { SecretVersion } from '../types/vault.ts';
import type { Secret, Secrets } from './secrets.ts';
import { changesIn, describe, describeDeletion, vaultError, versionIn } from './wire.ts';

const PAGE_SIZE = 25;

export interface VaultCall {
  secrets: Secrets;
  url: URL;
  name: string;
  version: string;
  body: unknown;
}

/** Key Vault's secret operations, by method and route. */
export const OPERATIONS: Record<string, (call: VaultCall) => Reply> = {
  'GET /secrets': ({ secrets, url }) =>
    page(url, secrets.live(), (secret) =>
      describe(`${url.origin}/secrets/${secret.name}`, versionOf(secret, '')),
    ),

  'PUT /secrets/:name': (call) => {
    if (call.secrets.find(call.name)?.deletedAt) {
      const message = `Secret ${call.name} is deleted but recoverable; its name cannot be reused.`;
      throw vaultError(409, 'Conflict', message, 'ObjectIsDeletedButRecoverable');
    }
    const added = call.secrets.addVersion(call.name, versionIn(call.body));
    return { status: 200, body: { ...described(call, added), value: added.value } };
  },

  'GET /secrets/:name/versions': (call) =>
    page(call.url, secretOf(call).versions, (version) => described(call, version)),

  'GET /secrets/:name/:version?': (call) => {
    const found = versionOf(secretOf(call), call.version);
    if (!found.enabled) {
      const message = 'Operation get is not allowed on a disabled secret.';
      throw vaultError(403, 'Forbidden', message, 'SecretDisabled');
    }
    return { status: 200, body: { ...described(call, found), value: found.value } };
  },

  'PATCH /secrets/:name/:version?': (call) => {
    const found = versionOf(secretOf(call), call.version);
    call.secrets.change(call.name, found.version, changesIn(call.body));
    return { status: 200, body: described(call, found) };
  },

  'DELETE /secrets/:name': (call) => {
    call.secrets.remove(secretOf(call).name);
    return deleted(call);
  },

  'GET /deletedsecrets/:name': deleted,

  'DELETE /deletedsecrets/:name': (call) => {
    call.secrets.remove(secretOf(call, 'deleted').name, { purge: true });
    return { status: 204 };
  },

  'POST /deletedsecrets/:name/recover': (call) => {
    const secret = secretOf(call, 'deleted');
    call.secrets.save({ ...secret, deletedAt: undefined });
    return { status: 200, body: described(call, versionOf(secret, '')) };
  },
};

function deleted(call: VaultCall): Reply {
  const secret = secretOf(call, 'deleted');
  const deletion = describeDeletion(call.url.origin, secret);
  return { status: 200, body: { ...described(call, versionOf(secret, '')), ...deletion } };
}

function secretOf({ secrets, name }: VaultCall, state: 'live' | 'deleted' = 'live'): Secret {
  const secret = secrets.find(name);
  if (!secret || Boolean(secret.deletedAt) !== (state === 'deleted')) throw notFound(name);
  return secret;
}

function versionOf({ name, versions }: Secret, version: string): SecretVersion {
  const found = version ? versions.find((each) => each.version === version) : versions.at(-1);
  if (!found) throw notFound(`${name}/${version}`);
  return found;
}

function notFound(id: string): Error {
  return vaultError(404, 'SecretNotFound', `A secret with (name/id) ${id} was not found.`);
}

function described({ url, name }: VaultCall, version: SecretVersion): Properties {
  return describe(`${url.origin}/secrets/${name}/${version.version}`, version);
}

function page<T>(url: URL, items: T[], show: (item: T) => Properties): Reply {
  const start = Number(url.searchParams.get('$skiptoken'));
  const end = start + Math.min(Number(url.searchParams.get('maxresults')) || PAGE_SIZE, PAGE_SIZE);
  const next = new URL(url);
  next.searchParams.set('$skiptoken', String(end));
  const value = items.slice(start, end).map(show);
  return { status: 200, body: { value, nextLink: end < items.length ? next.href : null } };
}
