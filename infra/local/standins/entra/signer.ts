import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  randomUUID,
} from 'node:crypto';
import { type JWK, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Journal } from '../journal.ts';
import { sha256 } from '../values.ts';

/** Signs and checks every token that the stand-ins issue. */
export class Signer {
  readonly jwk: JWK & { kid: string };
  readonly #privateKey: KeyObject;
  readonly #publicKey: KeyObject;
  readonly #verified = new LRUCache<string, JWTPayload>({ max: 2000 });

  constructor(journal: Journal) {
    const pem = journal.constant('signingKey', () =>
      generateKeyPairSync('rsa', { modulusLength: 2048 })
        .privateKey.export({ type: 'pkcs8', format: 'pem' })
        .toString(),
    );
    this.#privateKey = createPrivateKey(pem);
    this.#publicKey = createPublicKey(pem);
    const jwk = this.#publicKey.export({ format: 'jwk' });
    this.jwk = { ...jwk, kid: sha256(jwk.n ?? '').slice(0, 27), use: 'sig', alg: 'RS256' };
  }

  sign(claims: JWTPayload, lifeSeconds: number): Promise<string> {
    const now = Math.floor(Date.now() / 1000);
    const issued = Math.min(now, now + lifeSeconds - 1);
    return new SignJWT({
      ...claims,
      uti: randomUUID(),
      iat: issued,
      nbf: issued,
      exp: now + lifeSeconds,
    })
      .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: this.jwk.kid })
      .sign(this.#privateKey);
  }

  /** The claims of a token that was signed here and is still valid. */
  async verify(token: string): Promise<JWTPayload | undefined> {
    let claims = this.#verified.get(token);
    if (!claims) {
      claims = (await jwtVerify(token, this.#publicKey).catch(() => undefined))?.payload;
      if (claims) this.#verified.set(token, claims);
    }
    return (claims?.exp ?? 0) * 1000 > Date.now() ? claims : undefined;
  }
}
