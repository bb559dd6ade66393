/** Gives a reply every property of its type, as Graph does, whatever was stored. */
import type { Reply } from '../../http/reply.ts';
import type { Properties } from '../../types/directory.ts';
import { isRecord, NIL_GUID, records } from '../../values.ts';
import { type Call, wantsNewMembers } from '../protocol/call.ts';
import { parseProjection, type Projection } from '../protocol/projection.ts';
import type { Address } from './address.ts';
import {
  actualType,
  isStructured,
  membersOf,
  propertiesOf,
  type Property,
  SENTINEL,
} from './types.ts';

const WHOLE: Projection = { select: undefined, expand: [] };

/** What .NET gives a value type that was never set. */
const ZEROES: Record<string, unknown> = {
  Boolean: false,
  DateTime: '0001-01-01T00:00:00Z',
  Duration: 'PT0S',
  Guid: NIL_GUID,
  Number: 0,
};

function defaultOf({ type, isList, isNullable }: Property): unknown {
  if (isList) return [];
  return isNullable ? null : (membersOf(type)?.[0] ?? ZEROES[type] ?? null);
}

/** In the schema's spelling. A member that is newer than the sentinel shows only when asked for. */
function shownMembers(call: Call, members: readonly string[], value: string): string {
  const sentinel = members.indexOf(SENTINEL);
  const shown = value.split(',').map((part) => {
    const index = members.findIndex((one) => one.toLowerCase() === part.trim().toLowerCase());
    const isHidden = sentinel >= 0 && index > sentinel && !wantsNewMembers(call);
    return isHidden ? SENTINEL : (members[index] ?? part);
  });
  return [...new Set(shown)].join(',');
}

function filledValue(call: Call, type: string, value: unknown, projection: Projection): unknown {
  if (Array.isArray(value)) return value.map((each) => filledValue(call, type, each, projection));
  if (isRecord(value) && isStructured(type)) return filled(call, type, value, projection);
  const members = membersOf(type);
  return members && typeof value === 'string' ? shownMembers(call, members, value) : value;
}

function filled(call: Call, type: string, object: Properties, projection: Projection): Properties {
  const { select, expand } = projection;
  const shown = { ...object };
  for (const [name, property] of propertiesOf(actualType(object, type))) {
    const value = object[name];
    if (value !== undefined) {
      const below = expand.find((expansion) => expansion.name === name) ?? WHOLE;
      shown[name] = filledValue(call, property.type, value, below);
    } else if (
      !property.isNavigation &&
      (select?.some((one) => one === name || one === '*') ?? true)
    ) {
      shown[name] = defaultOf(property);
    }
  }
  return shown;
}

export function fillReply(call: Call, { type, isList, action }: Address, reply: Reply): Reply {
  const { body } = reply;
  if (action !== undefined || !isRecord(body)) return reply;
  const fill = (object: Properties): Properties =>
    filled(call, type, object, parseProjection(call.query));
  const isPage = isList && call.method === 'GET';
  return {
    ...reply,
    body: isPage ? { ...body, value: records(body.value).map(fill) } : fill(body),
  };
}
