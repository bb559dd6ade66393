import { randomBytes, randomUUID } from 'node:crypto';
import type { Journal } from '../journal.ts';
import type { App, PasswordCredential, SecretOptions } from '../types/sandbox.ts';
import { sha256 } from '../values.ts';

const TWO_YEARS_MS = 730 * 86_400_000;

/** Only a hash of the secret is kept, as in Entra. */
interface Password extends PasswordCredential {
  hash: string;
  worksFrom: number;
}

export interface RegistrationRecord {
  clientId: string;
  objectId: string;
  homeDirectoryId: string;
  name: string;
  enabled: boolean;
  federated: boolean;
  newPasswordDelayMs: number;
  owners: string[];
  passwords: Password[];
  certificates: string[];
}

/** An app registration. */
export class Registration implements App {
  readonly record: RegistrationRecord;
  readonly clientId: string;
  readonly objectId: string;
  readonly homeDirectoryId: string;
  readonly #journal: Journal;

  constructor(journal: Journal, record: RegistrationRecord) {
    this.#journal = journal;
    this.record = record;
    this.clientId = record.clientId;
    this.objectId = record.objectId;
    this.homeDirectoryId = record.homeDirectoryId;
  }

  get enabled(): boolean {
    return this.record.enabled;
  }

  set enabled(enabled: boolean) {
    this.save({ enabled });
  }

  get federated(): boolean {
    return this.record.federated;
  }

  set federated(federated: boolean) {
    this.save({ federated });
  }

  get newPasswordDelayMs(): number {
    return this.record.newPasswordDelayMs;
  }

  set newPasswordDelayMs(newPasswordDelayMs: number) {
    this.save({ newPasswordDelayMs });
  }

  secrets(): PasswordCredential[] {
    return this.record.passwords.map(({ hash: _hash, worksFrom: _from, ...visible }) => visible);
  }

  addSecret(options: SecretOptions = {}, delayMs = 0): { keyId: string; value: string } {
    const value =
      options.value ?? randomBytes(28).toString('base64url').replace(/^.../, '$&8Q~').slice(0, 40);
    const password: Password = {
      keyId: randomUUID(),
      displayName: options.displayName ?? null,
      hint: value.slice(0, 3),
      startDateTime: new Date().toISOString(),
      endDateTime: (options.expiresAt ?? new Date(Date.now() + TWO_YEARS_MS)).toISOString(),
      hash: sha256(value),
      worksFrom: Date.now() + delayMs,
    };
    this.save({ passwords: [...this.record.passwords, password] });
    return { keyId: password.keyId, value };
  }

  revokeSecret(secret: string): void {
    const revoked = this.#named(secret);
    this.save({ passwords: this.record.passwords.filter((password) => password !== revoked) });
  }

  expireSecret(secret: string): void {
    this.#named(secret).endDateTime = new Date(Date.now() - 1000).toISOString();
    this.save({});
  }

  addCertificate(pem: string): void {
    // A PEM may hold the private key too, which Entra never sees.
    const certificate = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/.exec(pem)?.[0];
    if (!certificate) throw new Error('The PEM text holds no certificate.');
    this.save({ certificates: [...this.record.certificates, certificate] });
  }

  passwordWithValue(value: string): Password | undefined {
    const hash = sha256(value);
    return this.record.passwords.find((password) => password.hash === hash);
  }

  save(changes: Partial<RegistrationRecord>): void {
    this.#journal.put('apps', this.clientId, Object.assign(this.record, changes));
  }

  #named(secret: string): Password {
    const password =
      this.passwordWithValue(secret) ?? this.record.passwords.find(({ keyId }) => keyId === secret);
    if (!password) throw new Error(`App ${this.clientId} has no such secret.`);
    return password;
  }
}
