/** What a route can answer, and the types that hold its handler to that. */
import type { HttpResponseInit } from '@azure/functions';
import type { z } from 'zod';
import type { Json } from '../../../shared/core/json.ts';

/** By status. Null for a reply without a JSON body. */
export type Replies = Readonly<Record<number, z.ZodType | null>>;

export type Frozen<T> = Json extends T ? T : { readonly [Key in keyof T]: Frozen<T[Key]> };

export type FileReply = Required<Pick<HttpResponseInit, 'body' | 'headers'>>;

type JsonReply<Status, Schema> = (Status extends 200 ? { status?: 200 } : { status: Status }) &
  (Schema extends z.ZodType ? { jsonBody: Frozen<z.output<Schema>> } : { jsonBody?: never }) &
  Pick<HttpResponseInit, 'headers'>;

/** What a handler may return. */
export type Answer<Declared extends Replies, Download> =
  | { [Status in keyof Declared]: JsonReply<Status, Declared[Status]> }[keyof Declared]
  | (Download extends string ? FileReply : never);

type ExtraKeys<Given, Declared> = Given extends readonly (infer Member)[]
  ? Declared extends readonly (infer Allowed)[]
    ? Json extends Allowed
      ? never
      : ExtraKeys<Member, Allowed>
    : never
  : Given extends object
    ? string extends keyof Declared
      ? never
      : {
          [Key in keyof Given]-?: Key extends keyof Declared
            ? Json extends Declared[Key]
              ? never
              : ExtraKeys<Given[Key], NonNullable<Declared[Key]>>
            : Key;
        }[keyof Given]
    : never;

/** The fields that a handler gives and its schema lacks. TypeScript alone lets them pass. */
export type UndeclaredFields<Given, Declared extends Replies> = Given extends {
  jsonBody: infer Body;
}
  ? ExtraKeys<Body, z.output<NonNullable<Declared[keyof Declared]>>>
  : never;
