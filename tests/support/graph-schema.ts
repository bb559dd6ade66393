import { segmentsOf } from '../../infra/local/standins/graph/protocol/call.ts';
import { addressOf } from '../../infra/local/standins/graph/schema/address.ts';

/** Why the request is not in the schema, if it is not. */
export function faultOf({ path, query }: { path: string; query: Record<string, string> }) {
  try {
    addressOf(segmentsOf(path), query);
    return [];
  } catch (error: any) {
    return [`${path} ${JSON.stringify(query)}: ${error.reply.body.error.message}`];
  }
}
