import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCredentialFile } from '../../../infra/live/credential-file.ts';
import { temporaryFolder } from '../local/start-command.ts';

const SECRET = 'Zq8~marker.of_the-secret';
const ids = {
  entra_tenant_id: '0a0a0a0a-1111-4222-8333-444444444444',
  client_id: '0b0b0b0b-1111-4222-8333-444444444444',
};
const json = (fields: object) => JSON.stringify({ ...ids, ...fields }, null, 2);

function read(content: string | Buffer) {
  const file = join(temporaryFolder(), 'lab.json');
  writeFileSync(file, content);
  return readCredentialFile(file);
}

const good = json({ cloud: 'USGov', client_secret: SECRET });

test.each([
  ['with a byte-order mark', `\uFEFF${good}`],
  ['as UTF-16', Buffer.from(`\uFEFF${good.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['with a trailing comma', good.replace(/\n}$/, ',\n}')],
])('reads a file saved %s', async (_how, content) => {
  expect(await read(content)).toMatchObject({
    directoryId: ids.entra_tenant_id,
    cloud: 'gcc_high',
    credential: { client_id: ids.client_id, value: SECRET },
  });
});

test.each([
  ['the secret is not quoted', good.replace(`"${SECRET}"`, SECRET), /line 5/i],
  ['the secret is a key', json({ [SECRET]: '' }), /no fields but entra_tenant_id/],
  ['the secret is the client id', json({ client_id: SECRET }), /client_id: Expected a GUID/],
  ['the secret is the cloud', json({ cloud: SECRET }), /cloud: .*"global"/],
  ['the secret is the certificate', json({ certificate_file: SECRET }), /cannot be read/],
  ['the certificate is no PEM', json({ certificate_file: 'lab.json' }), /Expected a PEM/],
  ['it has neither', json({}), /either client_secret or certificate_file/],
  ['it has both', json({ client_secret: SECRET, certificate_file: 'a.pem' }), /either/],
  ['it is empty', '', /Expected one object/],
])('says what is wrong, without the secret, when %s', async (_what, content, expected) => {
  const message = await read(content).catch((error: Error) => error.message);
  expect(message).toMatch(expected);
  expect(message).not.toContain('marker');
});
