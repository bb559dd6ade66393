import type { TableEntity } from '@azure/data-tables';
import { checkFormat, FORMAT_VERSION } from './format.ts';

/** Values that queries can filter on. The record itself is stored as JSON text. */
export type Columns = Readonly<Record<string, string | boolean>>;

export interface Row<T> {
  readonly key: string;
  readonly value: T;
  readonly etag: string;
}

// Table Storage allows 32,768 UTF-16 units in a string and 1 MiB in an entity. Azurite checks
// few of its limits, so they are checked here.
const CHUNK_LENGTH = 32_000;
export const MAX_RECORD_BYTES = 15 * CHUNK_LENGTH;
const MAX_COLUMNS = 12;
const MAX_COLUMN_LENGTH = 1024;

/** Keys are ids and digests. A user's text goes through `digestOf` first. */
export function checkKey(key: string): string {
  if (!/^[\w|.~-]{1,400}$/.test(key)) throw new Error('A table key has an unsafe form.');
  return key;
}

function checkColumns(columns: Columns): Columns {
  const entries = Object.entries(columns);
  const fits = ([name, value]: [string, string | boolean]): boolean =>
    /^[a-z][a-z_]{0,63}$/.test(name) && String(value).length <= MAX_COLUMN_LENGTH;
  if (entries.length > MAX_COLUMNS || !entries.every(fits)) {
    throw new Error("A row's columns are past Table Storage's limits.");
  }
  return columns;
}

export function toEntity(
  partition: string,
  key: string,
  value: unknown,
  columns: Columns = {},
): TableEntity {
  const text = JSON.stringify(value);
  const bytes = Buffer.byteLength(text);
  if (bytes > MAX_RECORD_BYTES)
    throw new Error(`A record of ${bytes} bytes does not fit a table row.`);
  const entity: TableEntity = {
    ...checkColumns(columns),
    partitionKey: checkKey(partition),
    rowKey: checkKey(key),
    format: FORMAT_VERSION,
  };
  for (let start = 0, index = 0; start < text.length; index++) {
    const cut = start + CHUNK_LENGTH;
    const end = /[\uD800-\uDBFF]/.test(text.charAt(cut - 1)) ? cut + 1 : cut;
    entity[`json${index}`] = text.slice(start, end);
    start = end;
  }
  return entity;
}

export function fromEntity<T>(entity: Record<string, unknown>): Row<T> {
  checkFormat(entity.format);
  let text = '';
  for (let index = 0; `json${index}` in entity; index++) text += String(entity[`json${index}`]);
  return { key: String(entity.rowKey), etag: String(entity.etag), value: JSON.parse(text) as T };
}
