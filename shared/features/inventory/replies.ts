import * as z from 'zod';
import { EXAMPLE_ID, like, named, text, time } from '../../core/reply-parts.ts';
import { apps, type Cell, devices, fieldsOf, type InventoryKind } from './kinds.ts';

/** The fields are as Graph gave them, and it may leave any of them out. */
function inventoryItem(
  kind: InventoryKind,
  name: string,
): z.ZodType<Readonly<Record<string, Cell>>> {
  const fields = fieldsOf(kind).map((field): [string, z.ZodType<Cell>] => [
    field,
    field.startsWith('is_') ? z.boolean().nullable() : like(z.string().nullable(), null),
  ]);
  return z.object({
    ...Object.fromEntries(fields),
    id: text(EXAMPLE_ID),
    name: text(name).nullable(),
    ...(kind === apps && { version: like(z.union([z.string(), z.number(), z.null()]), '11.2') }),
    first_seen_at: time,
    updated_at: time,
  }) as z.ZodType<Readonly<Record<string, Cell>>>;
}

export const deviceSchema = named('Device', inventoryItem(devices, 'LAPTOP-0042'));

export const appSchema = named('App', inventoryItem(apps, 'Company Portal'));

export type InventoryItemView = z.output<typeof deviceSchema>;
