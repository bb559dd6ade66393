import { odata, RestError, TableClient } from '@azure/data-tables';
import type { Instance } from './instance.ts';

const PARTITION = 'instances';
/** Table Storage takes 32,768 characters in one property. */
const PART_LENGTH = 30_000;

/** One row for each orchestration, so that its state and history change together. */
export class InstanceStore {
  private readonly table: TableClient;

  constructor(connectionString: string) {
    this.table = TableClient.fromConnectionString(connectionString, 'LocalOrchestrations', {
      allowInsecureConnection: true,
    });
  }

  async create(): Promise<void> {
    await this.table.createTable();
  }

  async save(instance: Instance): Promise<void> {
    const json = JSON.stringify(instance);
    const parts: Record<string, string> = {};
    for (let index = 0; index * PART_LENGTH < json.length; index++) {
      parts[`part${index}`] = json.slice(index * PART_LENGTH, (index + 1) * PART_LENGTH);
    }
    const keys = { partitionKey: PARTITION, rowKey: instance.instanceId };
    await this.table.upsertEntity({ ...keys, status: instance.runtimeStatus, ...parts }, 'Replace');
  }

  async get(id: string): Promise<Instance | undefined> {
    try {
      return instanceOf(await this.table.getEntity(PARTITION, id));
    } catch (error) {
      if (error instanceof RestError && error.statusCode === 404) return undefined;
      throw error;
    }
  }

  async list(status?: Instance['runtimeStatus']): Promise<Instance[]> {
    const queryOptions = status && { filter: odata`status eq ${status}` };
    const found: Instance[] = [];
    for await (const row of this.table.listEntities({ queryOptions })) found.push(instanceOf(row));
    return found;
  }

  async delete(id: string): Promise<void> {
    await this.table.deleteEntity(PARTITION, id);
  }
}

function instanceOf(row: Record<string, unknown>): Instance {
  let json = '';
  for (let index = 0; `part${index}` in row; index++) json += String(row[`part${index}`]);
  return JSON.parse(json) as Instance;
}
