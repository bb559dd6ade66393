import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readExport } from '../../../functions/backfill/legacy/read-export.ts';
import { Problem } from '../../../shared/core/problem.ts';
import { APP_KEY, sample } from './legacy-samples.ts';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const read = (files, key = APP_KEY): any =>
  readExport(
    mapValues(files, (text) => Buffer.from(text)),
    key,
  );
const rowsOf = (text): any[] => parse(text, { columns: true });
const rewritten =
  (options, cell = (value) => value) =>
  (text) =>
    stringify(
      rowsOf(text).map((row) => mapValues(row, cell)),
      { header: true, ...options },
    );
const asJson = (text) =>
  rowsOf(text).map((row) =>
    mapValues(
      row,
      (cell) => ({ '': null, t: true, f: false })[cell] ?? (Number(cell) || cell || null),
    ),
  );

describe('the legacy export', () => {
  it.each([
    ['semicolons and CRLF', rewritten({ delimiter: ';', record_delimiter: 'windows' })],
    ['tabs and \\N', rewritten({ delimiter: '\t' }, (cell) => cell || '\\N')],
    ['quoted NULL', rewritten({ quoted: true }, (cell) => cell || 'NULL')],
    ['TRUE and FALSE', rewritten({}, (cell) => ({ t: 'TRUE', f: 'FALSE' })[cell] ?? cell)],
    [
      '1 and 0, and 12.0',
      rewritten({}, (cell) => ({ t: '1', f: '0' })[cell] ?? cell.replace(/^\d+$/, '$&.0')),
    ],
    ['upper-case GUIDs', (text) => text.replace(/[a-c]{8}-/g, (part) => part.toUpperCase())],
    [
      'reversed and extra columns',
      (text) => stringify(parse(text).map((row) => ['x', ...row.toReversed()])),
    ],
    [
      'a header in words',
      (text) => text.replace(/.*/, (line) => line.replaceAll('_', ' ').toUpperCase()),
    ],
    ['a title and a footer', (text) => `sep=,\nExport\n\n${text},,,\n(9 rows)\n`],
    ['repeated rows', (text) => text + text.slice(text.indexOf('\n') + 1)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
    ['JSON', (text) => JSON.stringify(asJson(text))],
    ['JSON under a key', (text) => JSON.stringify({ data: asJson(text) })],
    [
      "phpMyAdmin's JSON",
      (text) => JSON.stringify([{ type: 'header' }, { type: 'table', data: asJson(text) }]),
    ],
    ['fenced JSON', (text) => `\`\`\`json\n// rows\n${JSON.stringify(asJson(text))}\n\`\`\``],
    ['a provider in capitals', (text) => text.replace('microsoft', 'MICROSOFT.')],
    [
      'JSON lines',
      (text) =>
        asJson(text)
          .map((row) => JSON.stringify(row))
          .join('\n'),
    ],
  ])('reads the same with %s', (_, save) => {
    expect(read(mapValues(sample, save)).entries).toEqual(read(sample).entries);
  });

  it("decrypts a tenant's and a connection's credentials", () => {
    expect(read(sample).entries[1]).toMatchObject({
      workspace: 'legacy-1',
      credential: { value: 'sample~tenant.2' },
      connections: [
        { provider: 'microsoft', isDefault: false, credential: { value: 'sample~connection.20' } },
      ],
    });
  });

  it('names a wrong or absent key', () => {
    expect(read(sample).notes).toEqual([]);
    expect(read(sample, '').notes).toEqual([expect.stringContaining('no app_key')]);
    expect(read(sample, 'x'.repeat(32)).notes).toEqual([
      expect.stringContaining('app_key is wrong'),
    ]);
  });

  it('puts tenants in the workspace "default" without that column', () => {
    const tenants = sample.tenants.replace('workspace_id', 'other');
    expect(read({ tenants }).entries[0].workspace).toBe('default');
  });

  it.each([
    [
      'aaaaaaaa-0000-4000-8000-000000000002',
      'contoso.example',
      'line 3 was not imported: tenant_id is not a GUID',
    ],
    [
      'Fabrikam',
      'Fabrikam, Inc.',
      'line 3 was not imported: it has 9 cells where the header has 8',
    ],
    [
      'aaaaaaaa-0000-4000-8000-000000000002',
      'aaaaaaaa-0000-4000-8000-000000000001',
      'same directory',
    ],
  ])('reports bad row %# and reads the rest', (good, bad, words) => {
    const { entries } = read({ ...sample, tenants: sample.tenants.replace(good, bad) });
    expect(entries[1]).toMatchObject({
      legacyId: '2',
      result: 'invalid',
      message: expect.stringContaining(words),
    });
    expect(entries.toSpliced(1, 1)).toEqual(read(sample).entries.toSpliced(1, 1));
  });

  it('reports a row whose parent is not there', () => {
    const provider_connections = sample.provider_connections.replace('80,8,', '80,88,');
    expect(read({ ...sample, provider_connections }).entries.at(-1).message).toContain('line 6');
  });

  it('does not take what a spreadsheet made of a secret for the secret', () => {
    const tenants = sample.tenants.replace('sample~tenant.8', '#NAME?');
    expect(read({ tenants }).entries[7].credential).toEqual({
      unreadable: expect.stringContaining('spreadsheet'),
    });
  });

  it.each([
    [{ tenants: '' }, 'tenants: The file is empty'],
    [{ tenants: '<html></html>' }, 'no header row'],
    [{ tenants: 'id,name\n1,A' }, 'no column tenant_id'],
    [{ tenants: 'id,tenant_id,Tenant ID\n' }, 'twice'],
    [
      { tenants: 'id,tenant_id\n1,"hunter2\n2,b\n' },
      /^tenants: The quotes of the row at line 2 do not pair up.$/,
    ],
    [{ tenants: 'PK\x03\x04' }, 'workbook'],
    [{ tenants: sample.provider_connections }, 'provider_connections'],
  ])('refuses file %#', (files, words) => {
    expect(() => read(files)).toThrow(words);
  });

  it('gives entries or a refusal, and never quotes a secret, however the text is damaged', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.keys(sample)),
        fc.nat(2300),
        fc.nat(40),
        fc.constantFrom('', ',', '"', '\n', ';'),
        (name, at, cut, put) => {
          const text = sample[name];
          const start = at % text.length;
          let told;
          try {
            const { entries } = read({
              ...sample,
              [name]: text.slice(0, start) + put + text.slice(start + cut),
            });
            told = JSON.stringify(entries, (key, value) => (key === 'value' ? undefined : value));
          } catch (error) {
            if (!(error instanceof Problem)) throw error;
            told = error.message;
          }
          expect(told).not.toMatch(/sample~|eyJpdiI6/);
        },
      ),
      { seed: 5, numRuns: 200 },
    );
  });
});
