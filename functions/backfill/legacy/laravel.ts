import { createDecipheriv, createHmac, timingSafeEqual } from 'node:crypto';
import * as z from 'zod';
import { FileError } from '../../../shared/core/files/file-error.ts';
import { tryParseJson } from '../../../shared/core/json.ts';

export type Revealed =
  | { readonly value: string; readonly decrypted: boolean }
  | { readonly fault: 'key_absent' | 'key_wrong' | 'damaged' };

const envelopeSchema = z.object({
  iv: z.base64(),
  value: z.base64(),
  mac: z.string().nullish(),
  tag: z.base64().nullish(),
});
type Envelope = z.infer<typeof envelopeSchema>;

const GCM_TAG_BYTES = 16;

/** Takes `APP_KEY` as `.env` has it. Earlier keys may follow, after commas or on more lines. */
export function parseAppKeys(text: string): Buffer[] {
  const entries = text.split(/[,\r\n]/).map((entry) =>
    entry
      .trim()
      .replace(/^APP_(PREVIOUS_)?KEYS?\s*=\s*/, '')
      .replace(/^["']|["']$/g, ''),
  );
  return entries.filter(Boolean).map((entry) => {
    const encoded = entry.startsWith('base64:') || /^[A-Za-z0-9+/]{43}=$/.test(entry);
    const key = encoded ? Buffer.from(entry.replace('base64:', ''), 'base64') : Buffer.from(entry);
    if (key.length === 16 || key.length === 32) return key;
    throw new FileError(
      `Not a Laravel key: it has ${key.length} bytes, not 16 or 32. ` +
        'Send APP_KEY from .env, with its "base64:" prefix.',
    );
  });
}

/** The plain value of a cell that may be encrypted. Ciphertext is never given as a value. */
export function reveal(cell: string, keys: readonly Buffer[]): Revealed {
  const text = unwrapColumn(cell);
  if (!looksEncrypted(text)) return { value: text, decrypted: false };
  const json = text.startsWith('{') ? text : Buffer.from(text, 'base64').toString();
  const envelope = envelopeSchema.safeParse(tryParseJson(json)).data;
  if (!envelope?.mac && !envelope?.tag) return { fault: 'damaged' };
  if (keys.length === 0) return { fault: 'key_absent' };
  for (const key of keys) {
    const plain = decrypt(envelope, key);
    if (plain === undefined) continue;
    // `encrypt()` serialises first, and a value saved through both it and a cast has two layers.
    const inner = reveal(/^s:\d+:"(.*)";$/s.exec(plain)?.[1] ?? plain, keys);
    return 'value' in inner ? { value: inner.value, decrypted: true } : inner;
  }
  return { fault: 'key_wrong' };
}

/** A `json` column keeps its quotes in an export, and a `bytea` column is written in hex. */
function unwrapColumn(cell: string): string {
  if (/^\\x([0-9a-f]{2})+$/.test(cell)) return Buffer.from(cell.slice(2), 'hex').toString();
  const quoted = cell.startsWith('"') ? tryParseJson(cell) : undefined;
  return typeof quoted === 'string' ? quoted : cell;
}

/** True as well for ciphertext that lost either end, which shifts base64 by up to three places. */
function looksEncrypted(text: string): boolean {
  const readings = [0, 1, 2, 3].map((shift) => Buffer.from(text.slice(shift), 'base64').toString());
  const isEnvelopePart = (reading: string): boolean =>
    /"(iv|mac|tag)"\s*:|^[!-~]{6,}"\}$/.test(reading);
  return text.startsWith('{') ? /"iv"\s*:/.test(text) : readings.some(isEnvelopePart);
}

function decrypt(envelope: Envelope, key: Buffer): string | undefined {
  const iv = Buffer.from(envelope.iv, 'base64');
  const bits = key.length === 16 ? 128 : 256;
  try {
    if (!envelope.tag && !macMatches(envelope, key)) return undefined;
    const decipher = envelope.tag
      ? createDecipheriv(`aes-${bits}-gcm`, key, iv, { authTagLength: GCM_TAG_BYTES }).setAuthTag(
          Buffer.from(envelope.tag, 'base64'),
        )
      : createDecipheriv(`aes-${bits}-cbc`, key, iv);
    return Buffer.concat([decipher.update(envelope.value, 'base64'), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

function macMatches({ iv, value, mac }: Envelope, key: Buffer): boolean {
  const expected = createHmac('sha256', key).update(iv).update(value).digest();
  const given = Buffer.from(mac ?? '', 'hex');
  return given.length === expected.length && timingSafeEqual(given, expected);
}
