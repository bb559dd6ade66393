/** The product never deletes a policy, so the live test removes its samples itself. */
import { setTimeout as sleep } from 'node:timers/promises';
import { listAll, pathOf, sourceIdOf } from '../../shared/intune/capture/index.ts';
import { notificationTemplates } from '../../shared/intune/registry/families/tenant.ts';
import { type IntuneType, nameOf } from '../../shared/intune/registry/index.ts';
import { unlessMissing } from '../../shared/intune/registry/parts.ts';
import { GUIDS, NO_ID } from '../../shared/intune/registry/reference-kinds.ts';
import type { JsonObject } from '../../shared/core/json.ts';
import type { Graph } from '../../shared/microsoft/graph.ts';
import { hasStatus } from '../../shared/microsoft/provider-error.ts';
import { failed, messageOf, type Row } from './findings.ts';
import type { RestoredItem, TenantBackup } from './product.ts';

/** A sample that was handed to a restore. */
export interface Attempt {
  readonly row: Row;
  readonly content: JsonObject;
  /** Undefined if the restore's items could not be read. */
  item?: RestoredItem | undefined;
}

interface Found {
  readonly row: Row;
  readonly objects: readonly JsonObject[];
  /** What may be left without its id being known. */
  readonly unconfirmed: readonly string[];
}

/** With the default retry base, the waits add up to a minute. */
const WAITS = 8;
const UNSURE_REASONS = ['operation_interrupted', 'provider_unavailable', 'verification_failed'];

/** The create may have taken effect although no id came back. */
function isUnsure(item: RestoredItem | undefined): boolean {
  return !item || (!item.created && UNSURE_REASONS.includes(item.reason_code ?? ''));
}

export class Remover {
  constructor(
    private readonly graph: Graph,
    private readonly backup: TenantBackup,
    private readonly sampleName: string,
    private readonly retryBaseMs: number,
  ) {}

  /** `attempts` are in restore order. One failure does not keep the rest from being removed. */
  async removeAll(attempts: readonly Attempt[]): Promise<void> {
    const found = await Promise.all(attempts.map((attempt) => this.#find(attempt)));
    for (const { row, objects, unconfirmed } of found.toReversed()) {
      const left = [...unconfirmed];
      for (const object of objects) left.push(...(await this.#removeWithTemplates(row, object)));
      if (left.length > 0) row.steps.remove = failed(left.join(' '), 'LEFT');
      else if (objects.length > 0) row.steps.remove = { result: 'removed' };
    }
  }

  /** By the id that the restore gave, and by the run's own name for a create whose reply was lost. */
  async #find({ row, content, item }: Attempt): Promise<Found> {
    const { type } = row;
    const objects = new Map<string, JsonObject>();
    if (item?.created && item.target_id)
      objects.set(item.target_id, { ...content, id: item.target_id });
    const unconfirmed: string[] = [];
    try {
      await this.#patiently(async () => {
        for (const listed of await listAll(type, this.graph)) {
          if (nameOf(type, listed) === this.sampleName)
            objects.set(sourceIdOf(type, listed), listed);
        }
        return objects.size > 0 || !isUnsure(item);
      });
    } catch (error) {
      if (isUnsure(item))
        unconfirmed.push(`It may exist, and could not be looked for: ${messageOf(error)}`);
    }
    return { row, objects: [...objects.values()], unconfirmed };
  }

  /** Says what is left. */
  async #removeWithTemplates(row: Row, object: JsonObject): Promise<string[]> {
    const left: string[] = [];
    const remove = async (type: IntuneType, one: JsonObject): Promise<void> => {
      const path = pathOf(type, one);
      row.made.push(path);
      await this.#remove(type, one).catch((error: unknown) => {
        left.push(`${path}: ${messageOf(error)}`);
      });
    };
    const templates = await this.#templatesOf(row.type, object).catch((error: unknown) => {
      left.push(`The templates that Intune made for it are not known: ${messageOf(error)}`);
      return [];
    });
    await remove(row.type, object);
    for (const template of templates) await remove(notificationTemplates, template);
    return left;
  }

  /** Intune makes an enrollment notification's templates, and only the notification names them. */
  async #templatesOf(type: IntuneType, object: JsonObject): Promise<JsonObject[]> {
    if (!object.notificationTemplates) return [];
    let live: JsonObject | undefined;
    await this.#patiently(async () => {
      live = await unlessMissing(this.graph.get(pathOf(type, object)));
      return live !== undefined;
    });
    if (!live) throw new Error('Graph does not show the notification.');
    const ids = JSON.stringify(live.notificationTemplates ?? []).match(GUIDS) ?? [];
    return ids.filter((id) => id !== NO_ID).map((id) => ({ id }));
  }

  /** Throws unless the object is seen to be gone. */
  async #remove(type: IntuneType, object: JsonObject): Promise<void> {
    const id = sourceIdOf(type, object);
    const wasThere = this.backup.items.some(
      (item) => item.collection === type.collection && item.source_id === id,
    );
    if (wasThere) throw new Error('The tenant had this id before the test, so it was not deleted.');
    let refusal: unknown;
    const isDeleted = await this.#patiently(async () => {
      try {
        await this.graph.write('DELETE', pathOf(type, object), undefined, {
          headers: type.headers,
        });
        return true;
      } catch (error) {
        // Intune may have deleted its own template, which has no name here, with the notification.
        if (hasStatus(error, 404) && !(type.nameProperty in object)) return true;
        // A new object can be missing for a while, and a deleted one can still count as using it.
        if (!hasStatus(error, 400, 404, 409)) throw error;
        refusal = error;
        return false;
      }
    });
    if (!isDeleted) throw refusal;
    if (!(await this.#patiently(() => this.#isGone(type, object))))
      throw new Error('Graph accepted the delete, and still lists the object.');
  }

  /** Intune answers 400 for some objects that are gone, and still serves others. The list tells. */
  async #isGone(type: IntuneType, object: JsonObject): Promise<boolean> {
    try {
      await this.graph.get(pathOf(type, object), { headers: type.headers });
    } catch (error) {
      if (hasStatus(error, 404)) return true;
      if (!hasStatus(error, 400)) throw error;
    }
    const id = sourceIdOf(type, object);
    return !(await listAll(type, this.graph)).some((listed) => sourceIdOf(type, listed) === id);
  }

  async #patiently(isDone: () => Promise<boolean>): Promise<boolean> {
    for (let waits = 0; !(await isDone()); waits++) {
      if (waits === WAITS) return false;
      await sleep(this.retryBaseMs * 2 ** waits);
    }
    return true;
  }
}
