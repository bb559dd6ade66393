import { type Json, type JsonObject, objectsOf, textOf } from '../../../json.ts';
import {
  DERIVED_CREDENTIAL,
  linkPath,
  linkProperties,
  linksToMany,
} from '../families/profile-links.ts';
import { omit } from '../row.ts';
import type { ChildWriter, Creation, Write } from '../write-rules.ts';

function idsIn(linked: Json | undefined): string[] {
  return objectsOf([linked ?? null].flat()).flatMap(({ id }) => textOf(id) ?? []);
}

function linkedUrl(link: string, id: string, { urlOf }: Pick<Creation, 'urlOf'>): string {
  const collection = link === DERIVED_CREDENTIAL ? 'derivedCredentials' : 'deviceConfigurations';
  return urlOf(`deviceManagement/${collection}('${id}')`);
}

/** A create's body with each link to another profile bound by reference. */
export function withBoundLinks(body: JsonObject, creation: Creation): JsonObject {
  const bound = omit(body, linkProperties);
  for (const link of linkProperties) {
    const urls = idsIn(body[link]).map((id) => linkedUrl(link, id, creation));
    if (urls[0]) bound[`${link}@odata.bind`] = linksToMany(link) ? urls : urls[0];
  }
  return bound;
}

export const linkWriters = linkProperties.map((link): ChildWriter => ({
  properties: [link],
  inCreate: true,
  writes(change) {
    const path = linkPath(change.path, change.live, link);
    const [wanted, live] = [idsIn(change.wanted[link]), idsIn(change.live[link])];
    const bind = (id: string): Write => ({
      method: linksToMany(link) ? 'POST' : 'PUT',
      path: `${path}/$ref`,
      body: { '@odata.id': linkedUrl(link, id, change) },
    });
    if (!linksToMany(link)) {
      return [wanted[0] ? bind(wanted[0]) : { method: 'DELETE', path: `${path}/$ref` }];
    }
    return [
      ...wanted.filter((id) => !live.includes(id)).map(bind),
      ...live
        .filter((id) => !wanted.includes(id))
        .map((id): Write => ({ method: 'DELETE', path: `${path}/${encodeURIComponent(id)}/$ref` })),
    ];
  },
}));
