import Table from 'cli-table3';

export type Cell = string | number | boolean | null | undefined;
export type Columns<T> = Record<string, (row: T) => Cell>;

/** Names come from tenants, and must not move the cursor, recolour or reorder the terminal's text. */
export function printable(text: string): string {
  return text.replaceAll(/[\t\r\n]+/g, ' ').replaceAll(/[\p{Cc}\p{Bidi_Control}]/gu, '\uFFFD');
}

export function timeOf(iso: string | null | undefined): string | undefined {
  return iso ? `${iso.slice(0, 16).replace('T', ' ')}Z` : undefined;
}

function textOf(cell: Cell): string {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return printable(String(cell ?? '-'));
}

const BORDERS = ['top', 'bottom', 'mid'].flatMap((edge) => [edge, `${edge}-mid`]);
const CORNERS = ['top', 'bottom'].flatMap((edge) => [`${edge}-left`, `${edge}-right`]);
const SIDES = ['left', 'right'].flatMap((side) => [side, `${side}-mid`]);
const NO_LINES = Object.fromEntries([...BORDERS, ...CORNERS, ...SIDES].map((part) => [part, '']));

/** The library's layout is quadratic in the rows, so a long list is laid out in parts. */
const ROWS_PER_TABLE = 500;

export function tableOf<T>(rows: readonly T[], columns: Columns<T>): string {
  const parts: string[] = [];
  for (let start = 0; start < rows.length; start += ROWS_PER_TABLE) {
    const table = new Table({
      head: Object.keys(columns).map((name) => name.toUpperCase()),
      chars: { ...NO_LINES, middle: '  ' },
      style: { head: [], border: [], 'padding-left': 0, 'padding-right': 0 },
    });
    for (const row of rows.slice(start, start + ROWS_PER_TABLE)) {
      table.push(Object.values(columns).map((cellOf) => textOf(cellOf(row))));
    }
    parts.push(table.toString().replaceAll(/ +$/gm, ''));
  }
  return parts.join('\n\n');
}

export function linesOf(...lines: (string | false | null | undefined)[]): string {
  return lines.flatMap((line) => (line ? [printable(line)] : [])).join('\n');
}

/** Standard output gets the result alone. Progress, prompts and errors go to standard error. */
export class Output {
  constructor(readonly isJson: boolean) {}

  /** `forPeople` must have made the API's text printable, as `tableOf` and `linesOf` do. */
  result(value: unknown, forPeople: () => string): void {
    console.log(this.isJson ? JSON.stringify(value, null, 2) : forPeople());
  }

  table<T>(rows: readonly T[], columns: Columns<T>): void {
    this.result(rows, () => tableOf(rows, columns) || 'None.');
  }

  done(value: unknown, sentence: string): void {
    this.result(value, () => printable(sentence));
  }
}
