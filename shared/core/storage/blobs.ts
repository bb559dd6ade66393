import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { ContainerClient } from '@azure/storage-blob';
import pLimit from 'p-limit';
import { once } from '../async.ts';
import { unlessStatus, UnsureReplyError } from './errors.ts';
import { checkFormat, FORMAT_VERSION } from './format.ts';

const compress = promisify(gzip);
const decompress = promisify(gunzip);

function pack(value: unknown): Promise<Buffer> {
  return compress(JSON.stringify({ format: FORMAT_VERSION, value }));
}

/** One blob container, which is created on first use. JSON is stored compressed. */
export class Blobs {
  readonly #container: () => Promise<ContainerClient>;

  constructor(container: ContainerClient) {
    this.#container = once(async () => {
      await container.createIfNotExists();
      return container;
    });
  }

  async putBytes(name: string, bytes: Buffer): Promise<void> {
    await (await this.#container()).getBlockBlobClient(name).upload(bytes, bytes.length);
  }

  async findBytes(name: string): Promise<Buffer | undefined> {
    const blob = (await this.#container()).getBlobClient(name);
    const body = (await unlessStatus([404], blob.download()))?.readableStreamBody;
    // The SDK reports a body that was cut short as a plain error, which would end a run for good.
    return (
      body &&
      buffer(body).catch((cause: unknown) => {
        throw new UnsureReplyError(`The blob ${name} came only in part.`, { cause });
      })
    );
  }

  async putJson(name: string, value: unknown): Promise<void> {
    await this.putBytes(name, await pack(value));
  }

  /** False, with nothing written, if the blob exists. */
  async createJson(name: string, value: unknown): Promise<boolean> {
    const bytes = await pack(value);
    const blob = (await this.#container()).getBlockBlobClient(name);
    const upload = blob.upload(bytes, bytes.length, { conditions: { ifNoneMatch: '*' } });
    return (await unlessStatus([409, 412], upload)) !== undefined;
  }

  async findJson<T>(name: string): Promise<T | undefined> {
    const bytes = await this.findBytes(name);
    if (!bytes) return undefined;
    const text = (await decompress(bytes)).toString();
    const stored = JSON.parse(text) as { format: unknown; value: T };
    checkFormat(stored.format);
    return stored.value;
  }

  /** For a blob that a record points to, whose loss must never pass for "empty". */
  async getJson<T>(name: string): Promise<T> {
    const value = await this.findJson<T>(name);
    if (value === undefined) throw new Error(`The blob ${name} is missing.`);
    return value;
  }

  async list(prefix: string): Promise<{ name: string; modifiedAt: Date }[]> {
    const found = [];
    for await (const blob of (await this.#container()).listBlobsFlat({ prefix })) {
      found.push({ name: blob.name, modifiedAt: blob.properties.lastModified });
    }
    return found;
  }

  async remove(name: string): Promise<void> {
    await (await this.#container()).getBlobClient(name).deleteIfExists();
  }

  async removeFolder(folder: string): Promise<void> {
    await pLimit(8).map(await this.list(`${folder}/`), ({ name }) => this.remove(name));
  }
}
