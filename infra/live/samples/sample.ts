import type { JsonObject } from '../../../shared/core/json.ts';

/** What a sample is built from. */
export interface SampleContext {
  /** At most 30 characters and no hyphen, which suits every type. */
  readonly name: string;
  /** What the backup found in the tenant. */
  existing(collection: string): readonly JsonObject[];
  /** Stands for this run's sample of another type. The restore puts the real id in its place. */
  idOf(collection: string): string;
}

/** The object without its name, or else what the tenant lacks for it. */
export type Sample = (context: SampleContext) => JsonObject | string;

/** By collection. */
export type Samples = Readonly<Record<string, Sample>>;

export const description = 'Made by the live test of tenantops. It is safe to delete.';

export function typed(type: string, properties: JsonObject): JsonObject {
  return { '@odata.type': `#microsoft.graph.${type}`, ...properties };
}

export function base64(text: string): string {
  return Buffer.from(text).toString('base64');
}

export function message(name: string): JsonObject {
  return { locale: 'en-us', subject: name, messageTemplate: description, isDefault: true };
}
