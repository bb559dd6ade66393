import type { Json, JsonObject } from '../../../core/json.ts';
import type { Sealer } from '../../../core/storage/sealer.ts';
import { mapContentReferences } from '../../../intune/capture/references.ts';
import { withSecretMarks } from '../../../intune/compare/secret-marks.ts';
import type { ItemSecret, SealedItem } from '../../../intune/item.ts';
import {
  GUIDS,
  NO_ID,
  builtInName,
  isGuid,
  referenceKinds,
} from '../../../intune/registry/reference-kinds.ts';
import { omit } from '../../../intune/registry/row.ts';
import { secretFingerprint } from '../../../intune/secrets/index.ts';
import type { Mappings } from './mappings.ts';
import type { Resolution } from './plan.ts';
import { type RestoreProblem, blocker } from './problems.ts';
import { SecretValues, mapStrings, stringsIn } from './secret-values.ts';
import type { Source } from './source.ts';

const GUID_IN_BASE64 = 48;
const SHIELD = '\0reference ';
const PROSE = ['displayName', 'name', 'description'];

/** Scripts, XML and profiles travel as base64. Latin-1 keeps their bytes as they are. */
function decoded(text: string): string | undefined {
  const isBase64 = text.length >= GUID_IN_BASE64 && !/[^A-Za-z0-9+/=\r\n]/.test(text);
  return isBase64 ? Buffer.from(text, 'base64').toString('latin1') : undefined;
}

function guidsIn(value: Json): string[] {
  return stringsIn(value)
    .flatMap((text) => (decoded(text) ?? text).match(GUIDS) ?? [])
    .map((id) => id.toLowerCase());
}

/** Finds and maps the source tenant's ids in free text, which no reference rule covers. */
export class ForeignIds {
  readonly #ids: Set<string>;

  constructor(
    { backup, references }: Source,
    private readonly mappings: Mappings,
    private readonly sealer: Sealer,
  ) {
    const local = [...backup.references, ...references].filter(
      ({ kind, id }) => !referenceKinds[kind].global && !builtInName(kind, id),
    );
    const ids = [
      backup.directoryId,
      ...backup.items.map(({ sourceId }) => sourceId),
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
      text.includes(SHIELD) ? text.replaceAll(SHIELD, '') : this.#mapText(text);
    return {
      ...item,
      content: mapStrings(shielded, replace) as JsonObject,
      secrets: item.secrets.map((secret) => this.#mapSecret(secret)),
    };
  }

  /**
   * A blocker for each source id left in the body, unless it is known to be valid in the target.
   */
  problemsIn(
    body: JsonObject,
    item: SealedItem,
    live: SealedItem | undefined,
    resolutions: Readonly<Record<string, Resolution>>,
  ): RestoreProblem[] {
    const idsOf = (content: JsonObject, owner: SealedItem): string[] =>
      guidsIn(new SecretValues(owner, this.sealer).reveal(omit(content, PROSE)));
    const shared = new Set([
      ...Object.values(resolutions).map((one) => 'id' in one && one.id?.toLowerCase()),
      ...(live ? idsOf(withSecretMarks(live), live) : []),
    ]);
    return [...new Set(idsOf(body, item))]
      .filter((id) => this.#ids.has(id) && !shared.has(id) && this.mappings.get(id) !== id)
      .map((id) =>
        blocker(
          'foreign_id',
          `A setting holds ${id}, an id of the source tenant. Map it in mappings, to itself if it is meant.`,
        ),
      );
  }

  #mapText(text: string): string {
    const inner = decoded(text);
    const mapped = (inner ?? text).replaceAll(GUIDS, (id) => this.mappings.get(id) ?? id);
    if (inner === undefined) return mapped;
    return mapped === inner ? text : Buffer.from(mapped, 'latin1').toString('base64');
  }

  #mapSecret(secret: ItemSecret): ItemSecret {
    if (secret.sealed === null) return secret;
    const value = this.sealer.open(secret.sealed).toString();
    const mapped = this.#mapText(value);
    if (mapped === value) return secret;
    const fingerprint = secretFingerprint(mapped, this.sealer);
    return { ...secret, sealed: this.sealer.seal(mapped), fingerprint };
  }
}
