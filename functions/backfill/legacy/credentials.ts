import { credentialInput, openCredentialOf } from '../../../shared/connections/credential-input.ts';
import { attempt, FileError } from '../../../shared/core/files/file-error.ts';
import { isJsonObject, textOf, tryParseJson } from '../../../shared/core/json.ts';
import { Problem } from '../../../shared/core/problem.ts';
import { reveal } from './laravel.ts';
import type { LegacyCredential } from './records.ts';

const FAULTS = {
  key_absent: 'is encrypted, and no app_key was given',
  key_wrong: 'does not open with this app_key: it was encrypted under another key, or altered',
  damaged: 'is encrypted, but damaged or cut short',
};
/** What a spreadsheet makes of a secret that starts with "-" or "=", and what a redacted export has. */
const NOT_A_SECRET = /^(#[A-Z/0]+[?!]|[*•]{3,}|\[?redacted\]?)$/i;

/** Makes credentials of cells that may be encrypted, and keeps count of how the key fared. */
export class CredentialReader {
  readonly #tally = { opened: 0, key_absent: 0, key_wrong: 0, damaged: 0 };

  constructor(private readonly keys: readonly Buffer[]) {}

  /** Set when the key itself, not single values, is at fault. */
  keyNote(): string | undefined {
    const { opened, key_absent, key_wrong } = this.#tally;
    if (key_absent > 0) return 'The export has encrypted values, and no app_key was given.';
    if (key_wrong > 0 && opened === 0) return 'app_key is wrong: it opens no encrypted value.';
    return undefined;
  }

  ofTenant(provider: string, clientId?: string, secret?: string): LegacyCredential {
    if (secret === undefined) return null;
    return orUnreadable(() => {
      const client_secret = this.#open(secret, 'app_client_secret');
      if (client_secret.trim() === '') return null;
      if (clientId === undefined) throw new FileError('app_client_id is empty');
      const client_id = this.#open(clientId, 'app_client_id');
      return checked(provider, { type: 'client_secret', client_id, client_secret });
    });
  }

  ofPayload(provider: string, type: string | undefined, payload?: string): LegacyCredential {
    if (payload === undefined) return null;
    return orUnreadable(() => {
      const fields = tryParseJson(this.#open(payload, 'payload'));
      if (!isJsonObject(fields)) throw new FileError('payload is not a JSON object');
      const field = (...names: string[]): string | undefined => {
        const text = names.map((name) => textOf(fields[name])).find(Boolean);
        return text && this.#open(text, `payload's ${names[0]}`);
      };
      const client_id = field('client_id', 'clientId');
      if (/cert/i.test(type ?? '')) {
        const pem = [field('pem'), field('private_key'), field('certificate')].join('\n');
        return checked(provider, { type: 'certificate', client_id, pem });
      }
      const client_secret = field('client_secret', 'clientSecret');
      return checked(provider, { type: 'client_secret', client_id, client_secret });
    });
  }

  #open(cell: string, column: string): string {
    const revealed = reveal(cell, this.keys);
    if ('fault' in revealed) {
      this.#tally[revealed.fault]++;
      throw new FileError(`${column} ${FAULTS[revealed.fault]}`);
    }
    if (revealed.decrypted) this.#tally.opened++;
    if (NOT_A_SECRET.test(revealed.value)) {
      throw new FileError(`${column} was masked, or spoilt by a spreadsheet`);
    }
    return revealed.value;
  }
}

function orUnreadable(read: () => LegacyCredential): LegacyCredential {
  const credential = attempt(read);
  return credential instanceof FileError ? { unreadable: credential.message } : credential;
}

/** Held to the same rules as a credential that is sent to the API. */
function checked(provider: string, fields: object): LegacyCredential {
  const input = credentialInput.safeParse(fields);
  if (!input.success) {
    throw new FileError(`${input.error.issues[0]?.path.join('.')} is missing or not valid`);
  }
  try {
    return openCredentialOf(input.data, provider);
  } catch (error) {
    throw error instanceof Problem ? new FileError(error.message) : error;
  }
}
