import { createPrivateKey, randomUUID, X509Certificate } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Tls } from './types/stand-ins.ts';

const DAY_MS = 86_400_000;

/** A self-signed certificate for loopback. One already in `dir` is reused while it is valid. */
export async function createCertificate(dir: string): Promise<Tls & { certFile: string }> {
  const certFile = resolve(dir, 'localhost.crt');
  const keyFile = join(dir, 'localhost.key');
  const existing = await readValid(certFile, keyFile);
  if (existing) return { ...existing, certFile };

  // Loaded on demand: it is slow to import and most starts reuse their certificate.
  const { generate } = await import('selfsigned');
  // Of two self-signed certificates with one subject, Node trusts only the first.
  const subject = [{ name: 'commonName', value: `tenantops ${randomUUID()}` }];
  const { cert, private: key } = await generate(subject, {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + 365 * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: false },
      {
        name: 'subjectAltName',
        altNames: [
          { type: 2, value: 'localhost' },
          { type: 7, ip: '127.0.0.1' },
        ],
      },
    ],
  });
  await mkdir(dir, { recursive: true, mode: 0o700 });
  await writeFile(keyFile, key, { mode: 0o600 });
  await writeFile(certFile, cert);
  return { cert, key, certFile };
}

async function readValid(certFile: string, keyFile: string): Promise<Tls | undefined> {
  try {
    const [cert, key] = await Promise.all([readFile(certFile, 'utf8'), readFile(keyFile, 'utf8')]);
    const parsed = new X509Certificate(cert);
    const lasts = Date.parse(parsed.validTo) > Date.now() + 7 * DAY_MS;
    const isUnique = parsed.subject !== 'CN=localhost';
    return lasts && isUnique && parsed.checkPrivateKey(createPrivateKey(key))
      ? { cert, key }
      : undefined;
  } catch {
    return undefined; // Missing or damaged: either way a new one is made.
  }
}
