import type { z } from 'zod';
import type { JsonObject } from '../../../shared/core/json.ts';

/** What a route's own definition does not say of it. */
export interface Contract {
  /** By status. Null for a reply without a JSON body. */
  readonly replies: Readonly<Record<number, z.ZodType | null>>;
  /** The media type of a file that it can answer with. */
  readonly download?: string;
  /** A JSON request body. Every route that takes one has an example. */
  readonly example?: JsonObject;
  /** Describes the body more closely than the schema that the route first checks it with. */
  readonly body?: (checked: z.ZodType) => z.ZodType;
  /** The fields of a multipart request body. */
  readonly form?: z.ZodType;
  readonly headers?: readonly ('If-Match' | 'Idempotency-Key' | 'Prefer')[];
  readonly replyHeaders?: readonly ('ETag' | 'Location')[];
  /** The codes with which it can answer 409. */
  readonly conflicts?: readonly string[];
}

/** By route name. */
export type Contracts = Readonly<Record<string, Contract>>;
