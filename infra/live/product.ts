/** The product's own operations on the lab tenant, through its HTTP API. */
import { type JsonObject, textOf } from '../../shared/core/json.ts';
import type { Backup, ItemFile } from '../../shared/features/backups/index.ts';
import type { PlanEntry, RestoreProblem, Result } from '../../shared/features/restore/index.ts';
import type { Difference } from '../../shared/intune/compare/index.ts';
import type { ItemProblem } from '../../shared/intune/item.ts';
import type { RunView } from '../../shared/runs/replies.ts';
import { ApiClient, ApiError } from '../cli/api-client.ts';
import type { LocalRuntime } from '../local/runtime.ts';
import type { Lab } from './credential-file.ts';

const WORKSPACE = '/workspaces/live-test';

export interface StoredItem {
  readonly collection: string;
  readonly source_id: string | null;
  readonly complete: boolean;
  readonly problems: readonly ItemProblem[];
  readonly content: JsonObject;
}

export interface TenantBackup extends Backup {
  readonly items: readonly StoredItem[];
}

export interface PlanItem {
  readonly item_id: string;
  readonly collection: string;
  readonly action: PlanEntry['action'];
  readonly target_id: string | null;
  readonly reason_code: string | null;
  readonly message: string | null;
  readonly differences: readonly Difference[];
  readonly problems: readonly RestoreProblem[];
}

export interface RestoredItem extends PlanItem {
  readonly result: Result;
  readonly created: boolean;
  readonly remaining_differences?: readonly Difference[];
}

export interface Plan {
  readonly id: string;
  readonly items: readonly PlanItem[];
}

function failureOf({ type, outcome, reason_code, message }: RunView): Error {
  return new Error(`${type} ended ${outcome}${reason_code ? ` (${reason_code})` : ''}: ${message}`);
}

function resultOf(run: RunView, field: string): string {
  const value = textOf(run.result?.[field]);
  if (value === undefined) throw failureOf(run);
  return value;
}

export class Product {
  private constructor(
    private readonly api: ApiClient,
    private readonly tenantPath: string,
    /** Cancels the run that is under way, and lets no other start. */
    private readonly signal: AbortSignal,
  ) {}

  static async connect(runtime: LocalRuntime, lab: Lab, signal: AbortSignal): Promise<Product> {
    const api = new ApiClient({ url: runtime.apiUrl, token: () => Promise.resolve(runtime.token) });
    await api.json('PUT', WORKSPACE, { name: 'Live test' });
    const tenant = { name: 'Lab', entra_tenant_id: lab.directoryId, cloud: lab.cloud };
    const { id } = await api.json<{ id: string }>('POST', `${WORKSPACE}/tenants`, tenant);
    const tenantPath = `${WORKSPACE}/tenants/${id}`;
    const connection = { provider: 'microsoft', display_name: 'Lab', credential: lab.input };
    await api.json('POST', `${tenantPath}/connections`, connection);
    return new Product(api, tenantPath, signal);
  }

  /** Throws unless the backup was stored, whole or in part. */
  async backUp(): Promise<TenantBackup> {
    const run = await this.#operate('backup.create', {});
    if (run.outcome === 'failed') throw failureOf(run);
    const path = `${WORKSPACE}/backups/${resultOf(run, 'backup_id')}`;
    const backup = await this.api.json<Backup>('GET', path);
    return { ...backup, items: await this.api.list(`${path}/items`, { include: 'content' }) };
  }

  /** Gives the id of the backup that the import made. */
  async import(files: readonly ItemFile[]): Promise<string> {
    const form = new FormData();
    form.append('files', new Blob([JSON.stringify(files)]), 'samples.json');
    const run = await this.#run(`${WORKSPACE}/imports`, form);
    if (run.outcome !== 'succeeded') throw failureOf(run);
    return resultOf(run, 'backup_id');
  }

  async preview(backup_id: string, item_ids?: readonly string[]): Promise<Plan> {
    const parameters = { backup_id, item_ids, assignments: 'skip' };
    const run = await this.#operate('restore.preview', parameters);
    return { id: resultOf(run, 'plan_id'), items: await this.#itemsOf(run) };
  }

  /** Gives the items however the run ended, since they say what it created. */
  async execute({ id }: Plan): Promise<{ items: RestoredItem[]; failure: Error | undefined }> {
    const run = await this.#operate('restore.execute', { plan_id: id });
    const items = await this.#itemsOf<RestoredItem>(run);
    const isCutShort =
      items.length === 0 ||
      items.some(
        (item) => item.result === 'skipped' || item.reason_code === 'operation_interrupted',
      );
    return { items, failure: isCutShort ? failureOf(run) : undefined };
  }

  #itemsOf<Item>({ id }: RunView): Promise<Item[]> {
    return this.api.list(`${WORKSPACE}/runs/${id}/items`);
  }

  #operate(type: string, parameters: object): Promise<RunView> {
    return this.#run(`${this.tenantPath}/operations`, { type, parameters });
  }

  async #run(startPath: string, body: object): Promise<RunView> {
    this.signal.throwIfAborted();
    let run = await this.api.start<RunView>(startPath, body);
    const path = `${WORKSPACE}/runs/${run.id}`;
    while (run.status !== 'completed') {
      // An approval can take days, and the samples that exist would stay for as long.
      const needsApproval = run.waiting?.reason.startsWith('Multi Admin Approval');
      if (this.signal.aborted || needsApproval) await this.#cancel(path);
      run = await this.api.json('GET', path, undefined, { prefer: 'wait=1' });
    }
    return run;
  }

  async #cancel(runPath: string): Promise<void> {
    try {
      await this.api.json('POST', `${runPath}/cancel`);
    } catch (error) {
      if (!(error instanceof ApiError && error.problem.code === 'run_completed')) throw error;
    }
  }
}
