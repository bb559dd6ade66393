import * as z from 'zod';
import { type IntuneType, intuneTypeOf, intuneTypes } from '../../intune/registry/index.ts';

const known = intuneTypes.map((type) => type.collection);

export const collectionSchema = z.enum(known, {
  error: 'Unknown collection. GET /policy-types lists them',
});

/** In the registry's order and without repeats, so that equal selections are one run. */
export const collectionsSchema = z
  .array(collectionSchema)
  .min(1)
  .transform((chosen) => known.filter((collection) => chosen.includes(collection)));

export const selectionSchema = z.strictObject({ collections: collectionsSchema.optional() });

export type Selection = z.infer<typeof selectionSchema>;

export function selectedTypes({ collections }: Selection): readonly IntuneType[] {
  return collections?.map(intuneTypeOf) ?? intuneTypes;
}

/** Without those that only optional types need. */
export const readPermissions = [
  ...new Set(intuneTypes.flatMap((type) => (type.optional ? [] : type.permissions.read))),
].toSorted();
