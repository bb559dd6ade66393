import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** Seals values with one version of the master key, narrowed to one scope such as a workspace. */
export class Sealer {
  readonly #cipherKey: Buffer;
  readonly #fingerprintKey: Buffer;

  constructor(
    readonly keyVersion: string,
    masterKey: Buffer,
    scope: string,
  ) {
    this.#cipherKey = Buffer.from(hkdfSync('sha256', masterKey, scope, 'seal', 32));
    this.#fingerprintKey = Buffer.from(hkdfSync('sha256', masterKey, scope, 'fingerprint', 32));
  }

  static keyVersionOf(sealed: string): string {
    return sealed.slice(0, sealed.indexOf('.'));
  }

  /** `<key version>.<base64 of IV, AES-256-GCM tag and ciphertext>` */
  seal(plain: string | Buffer): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#cipherKey, iv);
    const body = Buffer.concat([cipher.update(plain), cipher.final()]);
    const packed = Buffer.concat([iv, cipher.getAuthTag(), body]);
    return `${this.keyVersion}.${packed.toString('base64')}`;
  }

  open(sealed: string): Buffer {
    const packed = Buffer.from(sealed.slice(sealed.indexOf('.') + 1), 'base64');
    const decipher = createDecipheriv('aes-256-gcm', this.#cipherKey, packed.subarray(0, IV_BYTES));
    decipher.setAuthTag(packed.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    const body = packed.subarray(IV_BYTES + TAG_BYTES);
    return Buffer.concat([decipher.update(body), decipher.final()]);
  }

  /** Equal for equal values, so that secrets can be compared without being opened. */
  fingerprint(plain: string): string {
    return createHmac('sha256', this.#fingerprintKey).update(plain).digest('hex').slice(0, 32);
  }
}
