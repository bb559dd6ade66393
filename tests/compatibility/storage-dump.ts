import { TableClient, TableServiceClient } from '@azure/data-tables';
import { BlobServiceClient } from '@azure/storage-blob';

/** A whole storage account. Blob contents are base64. */
export interface StorageDump {
  tables: Record<string, any[]>;
  containers: Record<string, Record<string, string>>;
}

const LOCAL = { allowInsecureConnection: true };

export async function dumpStorage(connectionString: string) {
  const dump: StorageDump = { tables: {}, containers: {} };
  const tables = TableServiceClient.fromConnectionString(connectionString, LOCAL);
  for await (const { name } of tables.listTables()) {
    const table = TableClient.fromConnectionString(connectionString, name!, LOCAL);
    const rows: unknown[] = (dump.tables[name!] = []);
    for await (const { etag: _, timestamp: __, ...row } of table.listEntities()) rows.push(row);
  }
  const blobs = BlobServiceClient.fromConnectionString(connectionString);
  for await (const { name } of blobs.listContainers()) {
    const container = blobs.getContainerClient(name);
    const contents: Record<string, string> = (dump.containers[name] = {});
    for await (const blob of container.listBlobsFlat()) {
      const bytes = await container.getBlobClient(blob.name).downloadToBuffer();
      contents[blob.name] = bytes.toString('base64');
    }
  }
  return dump;
}

export async function loadStorage(connectionString: string, dump: StorageDump) {
  for (const [name, rows] of Object.entries(dump.tables)) {
    const table = TableClient.fromConnectionString(connectionString, name, LOCAL);
    await table.createTable();
    for (const row of rows) await table.createEntity(row);
  }
  for (const [name, contents] of Object.entries(dump.containers)) {
    const container =
      BlobServiceClient.fromConnectionString(connectionString).getContainerClient(name);
    await container.createIfNotExists();
    for (const [blob, base64] of Object.entries(contents)) {
      await container.getBlockBlobClient(blob).uploadData(Buffer.from(base64, 'base64'));
    }
  }
}
