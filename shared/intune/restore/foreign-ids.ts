import { type Json, type JsonObject, isJsonObject } from '../../json.ts';
import { mapContentReferences } from '../capture/references.ts';
import type { SealedItem } from '../item.ts';
import { omit } from '../registry/row.ts';
import type { Resolution } from './plan.ts';
import { type RestoreProblem, blocker } from './problems.ts';
import { NO_ID, builtInName, isGuid, referenceKinds } from '../registry/reference-kinds.ts';
import type { Mappings } from './mappings.ts';
import { mapStrings, stringsIn } from './secret-values.ts';
import type { SourceBackup } from './source.ts';

const GUIDS = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi;
const SHIELD = '\0reference ';
const PROSE = ['displayName', 'name', 'description'];

/** Ids of the source that can sit in a setting's text, where no rule remaps them: its own, say. */
export class ForeignIds {
  readonly #ids: Set<string>;

  constructor(
    { directoryId, items, references }: SourceBackup,
    private readonly mappings: Mappings,
  ) {
    const local = references.filter(
      ({ kind, id }) => !referenceKinds[kind].global && !builtInName(kind, id),
    );
    const ids = [
      directoryId,
      ...items.map(({ sourceId }) => sourceId),
      ...local.map(({ id }) => id),
    ];
    this.#ids = new Set(
      ids.flatMap((id) => (id && isGuid(id) && id !== NO_ID ? [id.toLowerCase()] : [])),
    );
  }

  /** The item with each mapped id replaced in its text. References are left to be resolved. */
  withMapped(item: SealedItem): SealedItem {
    const shielded = mapContentReferences(item.collection, item.content, ({ id }) => SHIELD + id);
    const replace = (text: string): string =>
      text.startsWith(SHIELD)
        ? text.slice(SHIELD.length)
        : text.replaceAll(GUIDS, (id) => this.mappings.get(id) ?? id);
    return { ...item, content: mapStrings(shielded, replace) as JsonObject };
  }

  /** One for each that a body still holds, unless the target turned out to have it too. */
  problemsIn(body: Json, resolutions: Readonly<Record<string, Resolution>>): RestoreProblem[] {
    const shared = Object.values(resolutions).map((one) => 'id' in one && one.id?.toLowerCase());
    const texts = stringsIn(isJsonObject(body) ? omit(body, PROSE) : body);
    return [...new Set(texts.flatMap((text) => text.toLowerCase().match(GUIDS) ?? []))]
      .filter((id) => this.#ids.has(id) && !shared.includes(id) && this.mappings.get(id) !== id)
      .map((id) =>
        blocker(
          'foreign_id',
          `A setting holds ${id}, an id of the source tenant. Map it in mappings, to itself if it is meant.`,
        ),
      );
  }
}
