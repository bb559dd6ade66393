import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

const IV_BYTES = 12;
const TAG_BYTES = 16;

type Entry = [table: string, key: string, value?: unknown];

/**
 * Named tables of JSON values. With a folder, each change is encrypted and appended to a file
 * before the call returns, so it survives the process being killed.
 */
export class Journal {
  readonly #tables = new Map<string, Map<string, unknown>>();
  #disk: { descriptor: number; key: Buffer } | undefined;

  constructor(dir?: string) {
    if (dir === undefined) return;
    mkdirSync(dir, { recursive: true, mode: 0o700 });
    const file = join(dir, 'standins.journal');
    const keyFile = join(dir, 'standins.key');
    if (!existsSync(keyFile) && !existsSync(file)) replaceFile(keyFile, randomBytes(32));
    const key = readFileSync(keyFile);
    if (existsSync(file)) this.#replay(file, key);
    replaceFile(file, this.#compacted(key));
    this.#disk = { descriptor: openSync(file, 'a'), key };
  }

  table<T>(name: string): ReadonlyMap<string, T> {
    return this.#table(name) as Map<string, T>;
  }

  put(table: string, key: string, value: unknown): void {
    this.#record([table, key, value]);
  }

  delete(table: string, key: string): void {
    this.#record([table, key]);
  }

  /** A value that is made on the first start and kept from then on. */
  constant(name: string, make: () => string): string {
    const value = this.table<string>('constants').get(name) ?? make();
    this.put('constants', name, value);
    return value;
  }

  close(): void {
    if (this.#disk) closeSync(this.#disk.descriptor);
    this.#disk = undefined;
  }

  #table(name: string): Map<string, unknown> {
    let table = this.#tables.get(name);
    if (!table) this.#tables.set(name, (table = new Map<string, unknown>()));
    return table;
  }

  #record(entry: Entry): void {
    if (this.#disk) appendFileSync(this.#disk.descriptor, seal(entry, this.#disk.key));
    this.#apply(entry);
  }

  #apply([table, key, value]: Entry): void {
    if (value === undefined) this.#table(table).delete(key);
    else this.#table(table).set(key, value);
  }

  #replay(file: string, key: Buffer): void {
    // What follows the last newline is a write that was cut short, and so never acknowledged.
    for (const line of readFileSync(file, 'latin1').split('\n').slice(0, -1)) {
      try {
        this.#apply(unseal(line, key));
      } catch (cause) {
        throw new Error(`${file} is damaged or was written with another key.`, { cause });
      }
    }
  }

  #compacted(key: Buffer): string {
    return [...this.#tables]
      .flatMap(([name, table]) => [...table].map((row) => seal([name, ...row], key)))
      .join('');
  }
}

function replaceFile(file: string, content: string | Buffer): void {
  writeFileSync(`${file}.new`, content, { mode: 0o600 });
  renameSync(`${file}.new`, file);
}

function seal(entry: Entry, key: Buffer): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  const data = Buffer.concat([cipher.update(JSON.stringify(entry)), cipher.final()]);
  return `${Buffer.concat([iv, cipher.getAuthTag(), data]).toString('base64')}\n`;
}

function unseal(line: string, key: Buffer): Entry {
  const bytes = Buffer.from(line, 'base64');
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES));
  decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
  const data = decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES));
  return JSON.parse(Buffer.concat([data, decipher.final()]).toString()) as Entry;
}
