import { randomUUID } from 'node:crypto';
import type { Reply } from '../../http/reply.ts';
import type { Properties } from '../../types/directory.ts';
import { isBase64, isRecord, sha256, textOf, timestamp } from '../../values.ts';
import { APPROVALS } from '../state/paths.ts';
import type { Call } from './call.ts';
import { graphError, intuneError, rejected } from './errors.ts';

const CODE_HEADER = 'x-msft-approval-code';
const JUSTIFICATION_HEADER = 'x-msft-approval-justification';
const LIFE_MS = 3 * 86_400_000;

/** Multi Admin Approval: a write is performed only with the code of its own approved request. */
export function withApproval(call: Call, perform: () => Reply): Reply {
  const code = call.headers[CODE_HEADER];
  if (code === undefined) throw approvalRequired(requestApproval(call));

  const request = call.tenant.get(APPROVALS, code);
  if (request?.payloadHash !== hashOf(call))
    throw rejected('The approval code is not for this request.');
  if (request.status === 'needsApproval') throw approvalRequired(code);
  if (request.status !== 'approved')
    throw rejected(`The approval request is ${textOf(request.status)}.`);
  const reply = perform();
  call.tenant.put(APPROVALS, { ...request, status: 'completed' });
  return reply;
}

function requestApproval(call: Call): string {
  const justification = call.headers[JUSTIFICATION_HEADER];
  if (!justification || !isBase64(justification)) {
    const reason = `Multi Admin Approval requires the header ${JUSTIFICATION_HEADER}, in base64.`;
    throw graphError(403, 'Forbidden', reason);
  }
  const target = targetOf(call);
  const isOpen = (request: Properties): boolean =>
    request.payloadTarget === target &&
    ['needsApproval', 'approved'].includes(textOf(request.status));
  if (call.tenant.all(APPROVALS).some(isOpen)) {
    throw intuneError(409, 'Conflict', 'An active Approval Request already exists');
  }
  const id = randomUUID();
  call.tenant.put(APPROVALS, {
    id,
    requestId: id,
    status: 'needsApproval',
    requestDateTime: timestamp(),
    expirationDateTime: new Date(Date.now() + LIFE_MS).toISOString(),
    requestJustification: Buffer.from(justification, 'base64').toString(),
    payloadId: call.segments[2] ?? null,
    payloadName: nameIn(call),
    payloadOperation: call.method,
    payloadTarget: target,
    payloadPath: call.rawPath,
    payloadHash: hashOf(call),
  });
  return id;
}

function nameIn({ body }: Call): string {
  return isRecord(body) ? textOf(body.displayName ?? body.name) : '';
}

/** An object has one open request at a time. One that is yet to be created goes by its name. */
function targetOf(call: Call): string {
  return [...call.segments.slice(0, 2), call.segments[2] ?? nameIn(call)].join('/');
}

function hashOf({ method, segments, body }: Call): string {
  return sha256(JSON.stringify([method, segments, body]));
}

function approvalRequired(code: string): Error {
  const reason = `Approval Required. Request approval using the ${CODE_HEADER}: ${code}`;
  return graphError(403, 'ApprovalRequired', reason, { [CODE_HEADER]: code });
}
