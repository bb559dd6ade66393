import type { Call } from './call.ts';
import { badRequest, graphError, intuneError, unknownSegment } from './errors.ts';

/** Refuses what this directory's cloud or licences do not offer, whatever the app may do. */
export function checkAvailable({ tenant, segments, query, headers }: Call): void {
  const { behaviour } = tenant;
  const missing = segments.find((segment) => behaviour.missingSegments.includes(segment));
  if (missing) throw unknownSegment(missing);
  if (segments[1] === 'virtualEndpoint' && !behaviour.windows365Licence) {
    throw graphError(403, 'accessDenied', 'Access is denied to the requested resource.');
  }
  if (segments[1] === 'inventoryPolicies' && behaviour.refusesInventoryPolicies) {
    throw intuneError(403, 'Forbidden', 'An error has occurred');
  }
  if (query.$expand && segments.some((segment) => behaviour.expandTimesOut.includes(segment))) {
    throw graphError(504, 'UnknownError', '');
  }
  // Node's own value, which .NET cannot make a culture of.
  if (segments[0] === 'policies' && headers['accept-language'] === '*') {
    throw badRequest('Culture is not supported. * is an invalid culture identifier.');
  }
}
