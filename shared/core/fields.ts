import * as z from 'zod';

/** In any case and with stray spaces, as people paste them. */
export const guid = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/, 'Expected a GUID');

export function plainText(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(1)
    .max(maxLength)
    .regex(/^\P{Cc}*$/u, 'Control characters are not allowed');
}

export const displayName = plainText(256);

export const timestamp = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'Expected an ISO 8601 date, or a time with its zone',
  })
  .transform((text) => new Date(text).toISOString());
