import { randomUUID } from 'node:crypto';
import { Refusal } from '../../http/reply.ts';
import { NIL_GUID } from '../../values.ts';

export function graphError(
  status: number,
  code: string,
  message: string,
  headers?: Record<string, string>,
): Refusal {
  const id = randomUUID();
  const date = new Date().toISOString().slice(0, 19);
  const innerError = { date, 'request-id': id, 'client-request-id': id };
  return new Refusal({ status, headers, body: { error: { code, message, innerError } } });
}

/** Intune puts a JSON document of its own in the message. */
export function intuneError(
  status: number,
  code: string,
  reason: string,
  headers?: Record<string, string>,
): Refusal {
  const message = JSON.stringify({
    _version: 3,
    Message:
      `${reason} - Operation ID (for customer support): ${NIL_GUID} - ` +
      `Activity ID: ${randomUUID()} - Url: https://intune.standin.invalid/`,
    CustomApiErrorPhrase: '',
    RetryAfter: null,
    ErrorSourceService: '',
    HttpHeaders: '{}',
  });
  return graphError(status, code, message, headers);
}

export function rejected(reason: string): Refusal {
  return intuneError(400, 'BadRequest', reason);
}

export function invalidModel(reason: string): Refusal {
  return graphError(400, 'ModelValidationFailure', reason);
}

export function badRequest(reason: string): Refusal {
  return graphError(400, 'BadRequest', reason);
}

export function unknownSegment(segment: string | undefined): Refusal {
  return badRequest(`Resource not found for the segment '${segment}'.`);
}

export function noRoute(method: string): Refusal {
  return intuneError(
    400,
    'No method match route template',
    `No OData route exists for ${method} on this path.`,
  );
}

export function intuneNotFound(id: string): Refusal {
  return intuneError(404, 'ResourceNotFound', `Resource '${id}' does not exist.`);
}

export function directoryNotFound(id: string): Refusal {
  return graphError(404, 'Request_ResourceNotFound', `Resource '${id}' does not exist.`);
}

export function directoryRejected(reason: string): Refusal {
  return graphError(400, 'Request_BadRequest', reason);
}

export function directoryDenied(): Refusal {
  return graphError(
    403,
    'Authorization_RequestDenied',
    'Insufficient privileges to complete the operation.',
  );
}

export function intuneDenied(accepted: readonly string[]): Refusal {
  const reason =
    'Application is not authorized to perform this operation. ' +
    `Application must have one of the following scopes: ${accepted.join(', ')}`;
  return intuneError(403, 'Forbidden', reason);
}
