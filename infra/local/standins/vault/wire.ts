import * as z from 'zod';
import { Refusal } from '../http/reply.ts';
import type { Properties } from '../types/directory.ts';
import type { SecretVersion } from '../types/vault.ts';
import type { Secret, VersionFields } from './secrets.ts';

const RETENTION_DAYS = 90;
const MAX_VALUE_BYTES = 25 * 1024;
const MAX_TAGS = 15;

const properties = z.object({
  contentType: z.string().max(255).optional(),
  attributes: z.object({ enabled: z.boolean().optional(), exp: z.number().optional() }).optional(),
  tags: z
    .record(z.string().max(512), z.string().max(256))
    .refine((tags) => Object.keys(tags).length <= MAX_TAGS, `At most ${MAX_TAGS} tags`)
    .optional(),
});
const withValue = z.object({
  value: z.string().refine((value) => Buffer.byteLength(value) <= MAX_VALUE_BYTES, 'Over 25 KB'),
});

export function vaultError(status: number, code: string, message: string, inner?: string): Refusal {
  const innererror = inner === undefined ? undefined : { code: inner };
  return new Refusal({ status, body: { error: { code, message, innererror } } });
}

function parse<T>(schema: z.ZodType<T>, body: unknown): T {
  const parsed = schema.safeParse(body);
  if (!parsed.success) throw vaultError(400, 'BadParameter', z.prettifyError(parsed.error));
  return parsed.data;
}

/** The properties that a request sets. */
export function changesIn(body: unknown): Partial<VersionFields> {
  const { contentType, tags, attributes } = parse(properties, body);
  const changes = { contentType, tags, enabled: attributes?.enabled, expires: attributes?.exp };
  return Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
}

export function versionIn(body: unknown): VersionFields {
  return { enabled: true, ...changesIn(body), ...parse(withValue, body) };
}

/** A version's properties, without its value. */
export function describe(id: string, version: SecretVersion): Properties {
  const { contentType, tags, enabled, created, updated, expires } = version;
  const recovery = { recoveryLevel: 'Recoverable+Purgeable', recoverableDays: RETENTION_DAYS };
  return {
    id,
    contentType,
    tags,
    attributes: { enabled, created, updated, exp: expires, ...recovery },
  };
}

export function describeDeletion(origin: string, { name, deletedAt = 0 }: Secret): Properties {
  return {
    recoveryId: `${origin}/deletedsecrets/${name}`,
    deletedDate: deletedAt,
    scheduledPurgeDate: deletedAt + RETENTION_DAYS * 86_400,
  };
}
