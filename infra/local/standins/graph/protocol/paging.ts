import type { Reply } from '../../http/reply.ts';
import type { GraphObject, Properties } from '../../types/directory.ts';
import type { Listing } from '../state/tenant.ts';
import type { Call } from './call.ts';
import { badRequest } from './errors.ts';
import { compileFilter } from './filter.ts';

export function skipToken(offset: number): string {
  return Buffer.from(`skip:${offset}`).toString('base64url');
}

/** One page of a list, after `$filter`, with a link to the next. */
export function page(
  call: Call,
  listing: Listing,
  defaultSize: number,
  show: (object: GraphObject) => Properties,
): Reply {
  const { tenant, query } = call;
  const size = query.$top === undefined ? defaultSize : topOf(call, query.$top);
  const matches = query.$filter === undefined ? () => true : compileFilter(query.$filter);
  const value: Properties[] = [];
  let index = offsetOf(query.$skiptoken);
  for (; index < listing.length && value.length < size; index += 1) {
    const latest = listing.at(index);
    const object = latest && tenant.replicaOf(latest);
    if (object && !tenant.isHidden(object.id) && matches(object)) value.push(show(object));
  }
  const body = {
    '@odata.context': contextOf(call),
    // As seen on the settings catalog: it counts the page, not the collection.
    '@odata.count': value.length,
    '@odata.nextLink': index < listing.length ? nextLink(call, index) : undefined,
    value,
  };
  return { status: 200, body };
}

export function contextOf({ base, rawPath }: Call): string {
  return `${base}/$metadata#${rawPath.slice(1)}`;
}

function nextLink({ base, rawPath, query }: Call, offset: number): string {
  const options = Object.entries({ ...query, $skiptoken: skipToken(offset) });
  return `${base}${rawPath}?${options.map(([key, value]) => `${key}=${encodeURIComponent(value)}`).join('&')}`;
}

function topOf(call: Call, top: string): number {
  if (!/^[1-9]\d*$/.test(top)) throw badRequest(`Invalid value '${top}' for $top.`);
  return Math.min(Number(top), call.tenant.behaviour.maxTop);
}

function offsetOf(token: string | undefined): number {
  if (token === undefined) return 0;
  const offset = /^skip:(\d+)$/.exec(Buffer.from(token, 'base64url').toString())?.[1];
  if (offset === undefined) throw badRequest('The $skiptoken is not valid.');
  return Number(offset);
}
