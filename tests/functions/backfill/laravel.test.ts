import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseAppKeys, reveal } from '../../../functions/backfill/legacy/laravel.ts';
import { APP_KEY, encrypt, fixture } from './legacy-samples.ts';

const keys = parseAppKeys(APP_KEY);
const vectors: any[] = JSON.parse(fixture('vectors.json'));

describe("Laravel's encrypted values", () => {
  it.each(vectors)(
    'opens $cipher of "$plaintext", and only with its key',
    ({ payload, plaintext }) => {
      expect(reveal(payload, keys)).toEqual({ value: plaintext, decrypted: true });
      expect(reveal(payload, [randomBytes(32)])).toEqual({ fault: 'key_wrong' });
      expect(reveal(payload, [])).toEqual({ fault: 'key_absent' });
    },
  );

  it.each([
    ['serialised', encrypt('s:6:"secret";')],
    ['encrypted twice', encrypt(encrypt('secret'))],
    ['in a json column', JSON.stringify(encrypt('secret'))],
    ['in a bytea column', `\\x${Buffer.from(encrypt('secret')).toString('hex')}`],
  ])('opens a value that is %s', (_, cell) => {
    expect(reveal(cell, keys)).toEqual({ value: 'secret', decrypted: true });
  });

  it('never gives cut or altered ciphertext as a value', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...vectors),
        fc.nat(110),
        fc.nat(2),
        ({ payload, plaintext }, at, kind) => {
          const cell = [
            payload.slice(0, at + 12),
            payload.slice(at),
            `${payload.slice(0, at)}A${payload.slice(at + 1)}`,
          ][kind];
          const revealed = reveal(cell, keys);
          return 'fault' in revealed || revealed.value === plaintext;
        },
      ),
      { seed: 3, numRuns: 1000 },
    );
  });

  it('takes the key as .env has it, with earlier keys, and names a bad one', () => {
    expect(parseAppKeys(`APP_KEY="${APP_KEY}"\r\n`)).toEqual(keys);
    expect(parseAppKeys(APP_KEY.replace('base64:', ''))).toEqual(keys);
    const both = parseAppKeys(`base64:${randomBytes(32).toString('base64')},${APP_KEY}`);
    expect(reveal(encrypt('secret'), both)).toMatchObject({ value: 'secret' });
    expect(() => parseAppKeys('base64:c2hvcnQ=')).toThrow('5 bytes');
  });
});
