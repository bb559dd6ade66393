import { type JsonObject, objectsOf } from '../../core/json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { isCallFailure } from '../../microsoft/provider-error.ts';
import type { IntuneType } from '../registry/intune-type.ts';
import { pathOf } from './paths.ts';

/** As many as one batch holds. */
const SAMPLE_SIZE = 20;

/**
 * Some lists answer `$expand=assignments` with `[]` whatever is assigned. Unless an object of the
 * page shows that the expansion works, a sample is read, and all of them if that finds any. The
 * objects are corrected in place. One that cannot be confirmed loses its `assignments`, so that it
 * is read again on its own.
 */
export async function confirmUnassigned(
  type: IntuneType,
  page: readonly JsonObject[],
  graph: GraphReader,
): Promise<void> {
  if (type.assignments !== 'expanded-on-list') return;
  const hasAny = ({ assignments }: JsonObject): boolean => objectsOf(assignments).length > 0;
  const reread = async (object: JsonObject): Promise<void> => {
    try {
      object.assignments = await graph.list(`${pathOf(type, object)}/assignments`);
    } catch (error) {
      if (!isCallFailure(error)) throw error;
      delete object.assignments;
    }
  };
  const empty = page.filter((object) => Array.isArray(object.assignments) && !hasAny(object));
  const silent = page.some(hasAny) ? [] : empty.filter((one) => one.isAssigned === undefined);
  const sample = [...empty.filter((one) => one.isAssigned), ...silent.slice(0, SAMPLE_SIZE)];
  await Promise.all(sample.map(reread));
  if (sample.some(hasAny)) {
    await Promise.all(empty.filter((object) => !sample.includes(object)).map(reread));
  }
}
