/** Request bodies that the routes check in code of their own. */
import * as z from 'zod';
import { operations } from '../../../../shared/app.ts';

export const importForm = z.object({
  files: z
    .array(z.file())
    .min(1)
    .describe("Exports or zips of them. A file's name may hold folders"),
});

export const backfillForm = z
  .strictObject({
    tenants: z.file(),
    provider_connections: z.file(),
    provider_credentials: z.file(),
    app_key: z.string().describe("The legacy system's key. It is never stored"),
    dry_run: z.boolean(),
  })
  .partial();

/** One variant of the route's body for each operation, with that operation's own parameters. */
export function operationRequests(body: z.ZodType): z.ZodType {
  const variants = operations.flatMap((operation) => {
    if (!operation.needsProvider) return [];
    const { type, parameters, description, role } = operation;
    const needsNone = parameters.safeParse({}).success;
    return (body as z.ZodObject)
      .extend({ type: z.literal(type), parameters: needsNone ? parameters.nullish() : parameters })
      .meta({ title: type, description: `${description} Needs the role ${role}.` });
  });
  return z.union(variants);
}
