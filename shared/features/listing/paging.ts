import type { JsonObject } from '../../core/json.ts';
import { confirmUnassigned, type Cursor, listPages } from '../../intune/capture/index.ts';
import type { IntuneType } from '../../intune/registry/index.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { isCallFailure, type ProviderError } from '../../microsoft/provider-error.ts';

interface Paged {
  readonly objects: JsonObject[];
  /** Where to go on, if the list has not ended. */
  readonly rest?: Cursor;
  readonly failure?: ProviderError;
}

/** Pages until the list ends or the step's room, which all collections share, runs out. */
export async function pageOn(
  type: IntuneType,
  graph: GraphReader,
  from: Cursor,
  seen: Set<string>,
  room: { left: number },
): Promise<Paged> {
  const objects: JsonObject[] = [];
  try {
    for await (const { objects: fresh, rest } of listPages(type, graph, from, seen)) {
      objects.push(...fresh);
      room.left -= fresh.length;
      await confirmUnassigned(type, fresh, graph);
      // Stop only after a page with new objects, so that a loop of links is detected in one step.
      if (rest && room.left <= 0 && fresh.length > 0) return { objects, rest };
    }
    return { objects };
  } catch (error) {
    if (!isCallFailure(error)) throw error;
    return { objects, failure: error };
  }
}
