import { guid } from '../../../shared/core/fields.ts';
import { FileError } from '../../../shared/core/files/file-error.ts';

// A fault names the column and never quotes the cell: a shifted row can put a secret anywhere.

const TRUE = /^(t|true|y|yes|on|-?1(\.0+)?|wahr|vrai|verdadero|waar)$/i;
const FALSE = /^(f|false|n|no|off|0(\.0+)?|falsch|faux|falso|onwaar)$/i;
const NO_DATE = /^(0000-00-00.*|0|f|false|-|n\/a|none|nat|nan)$/i;

export function required<T>(value: T | undefined, column: string): T {
  if (value === undefined) throw new FileError(`${column} is empty`);
  return value;
}

/** A spreadsheet writes 12 as 12.0, and a long number as 1.2E+15, which has lost its digits. */
export function keyOf(cell: string | undefined): string | undefined {
  if (cell === undefined || !/^[\w-]{1,64}$|^\d{1,20}[.,]0+$/.test(cell)) return undefined;
  return cell.replace(/[.,]0+$/, '').toLowerCase();
}

export function keyCell(cell: string | undefined, column: string): string {
  const key = keyOf(required(cell, column));
  if (key === undefined) throw new FileError(`${column} is not an id`);
  return key;
}

export function guidCell(cell: string | undefined, column: string): string {
  const parsed = guid.safeParse(required(cell, column).replace(/^\{(.*)\}$/, '$1')).data;
  if (parsed === undefined) throw new FileError(`${column} is not a GUID`);
  return parsed;
}

export function booleanCell(cell: string | undefined, column: string): boolean | undefined {
  if (cell === undefined) return undefined;
  if (!TRUE.test(cell) && !FALSE.test(cell)) throw new FileError(`${column} is not true or false`);
  return TRUE.test(cell);
}

/** Only whether there is a date matters, so its format does not. */
export function isDeleted(cell: string | undefined): boolean {
  if (cell === undefined || NO_DATE.test(cell)) return false;
  if (!/\d/.test(cell) && !TRUE.test(cell)) throw new FileError('deleted_at is not a date');
  return true;
}

export function nameCell(cell: string | undefined): string | undefined {
  const name = cell?.normalize('NFC').replace(/[\p{Cc}\u00a0]+/gu, ' ');
  return name?.slice(0, 256).trim() || undefined;
}
