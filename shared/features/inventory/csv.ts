import { stringify } from 'csv-stringify/sync';
import type { Entry } from './inventory-store.ts';
import { fieldsOf, type InventoryItem, type InventoryKind } from './kinds.ts';
import type { Matcher } from './search.ts';

/**
 * Where a spreadsheet could take what follows for a formula. Some trim a cell first, and in many
 * locales they split a line at semicolons or tabs whatever its quotes say.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=(?:(?![\t\r\n])[\s"\p{C}])*[=+\-@＝＋－＠])/gu;

export function csvLines(
  columns: readonly string[],
  items: InventoryItem[],
  withHeader = false,
): string {
  return stringify(items, {
    columns,
    header: withHeader,
    // Without the mark, Excel reads UTF-8 as the local code page.
    bom: withHeader,
    record_delimiter: 'windows',
    quoted_match: /[;\t\r\n]/,
    escape_formulas: true,
    cast: { boolean: String, string: (text) => text.replaceAll(FORMULA_START, "'") },
  });
}

export async function* csvOf(
  kind: InventoryKind,
  packs: AsyncIterable<Entry[]>,
  matches: Matcher,
): AsyncGenerator<Buffer> {
  const columns = [...fieldsOf(kind), 'first_seen_at', 'updated_at'];
  yield Buffer.from(csvLines(columns, [], true));
  for await (const entries of packs) {
    const items = entries.map(([, item]) => item).filter(matches);
    yield Buffer.from(csvLines(columns, items));
  }
}
