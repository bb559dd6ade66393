import { randomBytes } from 'node:crypto';
import { once } from '../async.ts';
import { ReasonedError } from '../reason-codes.ts';
import type { CredentialStore, SecretReference } from '../vault/credential-store.ts';
import { CONFLICT, optimistically } from './optimistic.ts';
import { Sealer } from './sealer.ts';
import type { Table } from './table.ts';

const PARTITION = '~platform';
const NAME = 'sealing-key';

/**
 * The master key is in Key Vault. A row pins its version, in case two processes both create one.
 */
export class SealingKeys {
  readonly #masterKey = once(() => this.#load());

  constructor(
    private readonly table: Table,
    private readonly vault: CredentialStore,
  ) {}

  /** What is sealed for one workspace cannot be opened for another. */
  async sealer(workspace: string): Promise<Sealer> {
    const { version, key } = await this.#masterKey();
    return new Sealer(version, key, workspace);
  }

  async open(workspace: string, sealed: string): Promise<Buffer> {
    const sealer = await this.sealer(workspace);
    if (Sealer.keyVersionOf(sealed) !== sealer.keyVersion) {
      throw new ReasonedError('secret_store_unavailable', 'A value was sealed with another key.');
    }
    return sealer.open(sealed);
  }

  async #load(): Promise<{ version: string; key: Buffer }> {
    const reference = await optimistically(async () => {
      const row = await this.table.get<SecretReference>(PARTITION, NAME);
      if (row) return row.value;
      const value = await this.vault.write(NAME, randomBytes(32).toString('base64'));
      const won = await this.table.commit(PARTITION, [{ key: NAME, value, ifEtag: null }]);
      return won ? value : CONFLICT;
    });
    const reading = await this.vault.read(reference);
    if (reading.state !== 'found') {
      throw new ReasonedError(
        'secret_store_unavailable',
        `The secret ${reference.name} is deleted or disabled in Key Vault. Recover it.`,
      );
    }
    return { version: reference.version, key: Buffer.from(reading.value, 'base64') };
  }
}
