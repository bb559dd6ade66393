/** Navigation properties that point to other objects, and are set by reference. */
import { type Json, type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import { omit } from '../row.ts';
import type { ChildWriter, Creation, Write, WriteRules } from '../write-rules.ts';

export interface Link {
  readonly property: string;
  /** Where the objects that it points to are. */
  readonly collection: string;
  readonly toMany?: boolean;
  /** Its address, if that is not just below the object's. */
  pathIn?(path: string, live: JsonObject): string;
}

function idsIn(linked: Json | undefined): string[] {
  return objectsOf([linked ?? null].flat()).flatMap(({ id }) => textOf(id) ?? []);
}

function linkedUrl({ collection }: Link, id: string, { urlOf }: Pick<Creation, 'urlOf'>): string {
  return urlOf(`${collection}('${id}')`);
}

/** A create with each link bound by reference. */
export function createBinding(links: readonly Link[]): NonNullable<WriteRules['create']> {
  return (content, creation) => {
    const body = omit(
      content,
      links.map(({ property }) => property),
    );
    for (const link of links) {
      const urls = idsIn(content[link.property]).map((id) => linkedUrl(link, id, creation));
      if (urls[0]) body[`${link.property}@odata.bind`] = link.toMany ? urls : urls[0];
    }
    return { method: 'POST', path: creation.listPath, body };
  };
}

export function linkWriter(link: Link): ChildWriter {
  const { property, toMany } = link;
  return {
    properties: [property],
    writes(change) {
      const path = link.pathIn?.(change.path, change.live) ?? `${change.path}/${property}`;
      const [wanted, live] = [idsIn(change.wanted[property]), idsIn(change.live[property])];
      const bind = (id: string): Write => ({
        method: toMany ? 'POST' : 'PUT',
        path: `${path}/$ref`,
        body: { '@odata.id': linkedUrl(link, id, change) },
      });
      if (!toMany)
        return [wanted[0] ? bind(wanted[0]) : { method: 'DELETE', path: `${path}/$ref` }];
      return [
        ...wanted.filter((id) => !live.includes(id)).map(bind),
        ...live
          .filter((id) => !wanted.includes(id))
          .map((id): Write => ({
            method: 'DELETE',
            path: `${path}/${encodeURIComponent(id)}/$ref`,
          })),
      ];
    },
  };
}
