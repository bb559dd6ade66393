import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { MICROSOFT } from '../../shared/connections/connection.ts';
import {
  type CredentialInput,
  type OpenCredential,
  openCredentialOf,
} from '../../shared/connections/credential-input.ts';
import { guid } from '../../shared/core/fields.ts';
import { decodeText, withoutCodeFence } from '../../shared/core/files/decode-text.ts';
import { parseJson } from '../../shared/core/files/parse-json.ts';
import { type Cloud, cloudSchema } from '../../shared/connections/clouds.ts';

export interface Lab {
  readonly directoryId: string;
  readonly cloud: Cloud;
  /** As the API takes it. */
  readonly input: CredentialInput;
  /** As the gateway takes it. */
  readonly credential: OpenCredential;
}

const text = z.string().trim().min(1).optional();

const fields = {
  entra_tenant_id: guid,
  cloud: cloudSchema.default('global'),
  client_id: guid,
  client_secret: text,
  certificate_file: text,
};

// Zod would quote an unknown key, and a misplaced quotation mark can make a key of the secret.
const fileSchema = z.strictObject(fields, {
  error: `Expected one object with no fields but ${Object.keys(fields).join(', ')}`,
});

/** The path is not repeated, in case someone gave the secret itself in its place. */
async function readText(path: string, what: string): Promise<string> {
  const bytes = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`${what} cannot be read (${code}).`);
  });
  return decodeText(bytes).text;
}

async function parseLab(path: string): Promise<Lab> {
  const content = withoutCodeFence(await readText(path, 'It'));
  const documents = parseJson(content, { depth: 8, values: 1000 });
  const parsed = fileSchema.safeParse(documents.length === 1 ? documents[0] : documents);
  if (!parsed.success) {
    const faults = parsed.error.issues.map((issue) => [...issue.path, issue.message].join(': '));
    throw new Error(`${faults.join('. ')}.`);
  }
  const { entra_tenant_id, cloud, client_id, client_secret, certificate_file } = parsed.data;
  let input: CredentialInput;
  if (client_secret && !certificate_file) {
    input = { type: 'client_secret', client_id, client_secret };
  } else if (certificate_file && !client_secret) {
    const pem = await readText(resolve(dirname(path), certificate_file), 'Its certificate_file');
    input = { type: 'certificate', client_id, pem };
  } else {
    throw new Error('Give either client_secret or certificate_file.');
  }
  const credential = openCredentialOf(input, MICROSOFT);
  return { directoryId: entra_tenant_id, cloud, input, credential };
}

/** No error quotes the file. */
export function readCredentialFile(path: string): Promise<Lab> {
  return parseLab(path).catch((error: Error) => {
    throw new Error(`The credential file is not usable. ${error.message}`);
  });
}
