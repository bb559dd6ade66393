/** The app registration behind a connection, its passwords and its service principal. */
import * as z from 'zod';
import type { OpenCredential } from '../connections/credential-input.ts';
import { timestamp } from '../core/fields.ts';
import type { JsonObject } from '../core/json.ts';
import type { Graph, GraphReader } from './graph.ts';
import { needing } from './permissions.ts';
import { isCallFailure, ProviderError } from './provider-error.ts';

export const MANAGE_OWN_APP = 'Application.ReadWrite.OwnedBy';

const NOT_AN_OWNER = 'The likely cause is that the app is not an owner of its own registration.';
const V1 = { version: 'v1.0' } as const;

const passwordSchema = z.object({
  keyId: z.string(),
  displayName: z.string().nullish(),
  /** The first three characters. Old passwords have none. */
  hint: z.string().nullish(),
  endDateTime: timestamp.nullish(),
});
const addedSchema = passwordSchema.extend({ secretText: z.string().min(1) });
const applicationSchema = z.object({ id: z.guid(), passwordCredentials: z.array(passwordSchema) });
const principalSchema = z.object({ id: z.guid(), appOwnerOrganizationId: z.string().nullish() });

export type Password = z.infer<typeof passwordSchema>;
export type Application = z.infer<typeof applicationSchema>;

function managing<T>(call: Promise<T>): Promise<T> {
  return needing([MANAGE_OWN_APP], call, NOT_AN_OWNER);
}

function parseReply<T>(schema: z.ZodType<T>, reply: JsonObject | undefined): T {
  const parsed = schema.safeParse(reply);
  if (parsed.success) return parsed.data;
  throw new ProviderError('provider_rejected', 'Graph gave an answer of an unexpected shape.');
}

/** Undefined when the registration is not in this directory: it exists only in its home. */
export async function readApplication(
  graph: GraphReader,
  clientId: string,
): Promise<Application | undefined> {
  const path = `applications(appId='${clientId}')?$select=id,passwordCredentials`;
  try {
    return parseReply(applicationSchema, await managing(graph.get(path, V1)));
  } catch (error) {
    if (isCallFailure(error) && error.details.status === 404) return undefined;
    throw error;
  }
}

export async function readServicePrincipal(
  graph: GraphReader,
  clientId: string,
): Promise<z.infer<typeof principalSchema>> {
  const path = `servicePrincipals(appId='${clientId}')?$select=id,appOwnerOrganizationId`;
  return parseReply(principalSchema, await needing(['Application.Read.All'], graph.get(path, V1)));
}

/**
 * The password behind a secret that Entra has just accepted. Entra shows only a hint of each, so
 * this is undefined unless every other password can be ruled out.
 */
export function identifyPassword(
  passwords: readonly Password[],
  { key_id, value }: Pick<OpenCredential, 'key_id' | 'value'>,
): Password | undefined {
  if (key_id) return passwords.find(({ keyId }) => keyId === key_id);
  const [only, ...others] = passwords.filter(
    ({ hint, endDateTime }) =>
      value?.startsWith(hint ?? '') && (!endDateTime || Date.parse(endDateTime) > Date.now()),
  );
  return only?.hint && others.length === 0 ? only : undefined;
}

/** The reply is the only time that Entra shows the secret. */
export async function addPassword(
  graph: Graph,
  application: Application,
  passwordCredential: { displayName: string; endDateTime: string },
): Promise<z.infer<typeof addedSchema>> {
  const path = `applications/${application.id}/addPassword`;
  const reply = await managing(graph.write('POST', path, { passwordCredential }, V1));
  return parseReply(addedSchema, reply);
}

export async function removePassword(
  graph: Graph,
  application: Application,
  keyId: string,
): Promise<void> {
  const path = `applications/${application.id}/removePassword`;
  await managing(graph.write('POST', path, { keyId }, V1));
}
