import * as z from 'zod';
import { isJsonObject } from '../../../shared/core/json.ts';

/** The one place outside the backfill that knows the legacy credential fields: it refuses them. */
export function refusingLegacyFields<T>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((body, context) => {
    const field = isJsonObject(body) && Object.keys(body).find((key) => /^app_client_/i.test(key));
    if (field) {
      const message =
        "A tenant holds no credentials. Put them on one of the tenant's connections: POST …/connections";
      context.addIssue({ code: 'custom', path: [field], message });
    }
    return body;
  }, schema);
}
