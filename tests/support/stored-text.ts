import { gunzipSync } from 'node:zlib';
import { TableClient, TableServiceClient } from '@azure/data-tables';
import { BlobServiceClient } from '@azure/storage-blob';
import type { TestApp } from './app.ts';

/** Every table row (orchestration history too), every blob, unpacked, and the host's log. */
export async function everythingStored({ runtime }: TestApp) {
  const parts = [runtime.log()];
  const account = runtime.storageConnectionString;
  const insecure = { allowInsecureConnection: true };
  for await (const { name } of TableServiceClient.fromConnectionString(
    account,
    insecure,
  ).listTables()) {
    for await (const row of TableClient.fromConnectionString(
      account,
      name!,
      insecure,
    ).listEntities()) {
      parts.push(JSON.stringify(row));
    }
  }
  for (const { container, name } of await allBlobs(account)) {
    const bytes = await container.getBlobClient(name).downloadToBuffer();
    parts.push(
      name,
      (bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes).toString(),
    );
  }
  return parts.join('\n');
}

export async function allBlobs(account: string) {
  const service = BlobServiceClient.fromConnectionString(account);
  const blobs = [];
  for await (const listed of service.listContainers()) {
    const container = service.getContainerClient(listed.name);
    for await (const { name } of container.listBlobsFlat()) blobs.push({ container, name });
  }
  return blobs;
}
