import * as z from 'zod';
import { headersOf, type Reply } from '../../http/reply.ts';
import { badRequest, graphError } from './errors.ts';

const item = z.object({
  id: z.union([z.string().min(1), z.number().transform(String)]),
  method: z.string().toUpperCase(),
  url: z.string().refine((url) => !/^https?:/i.test(url), 'Must be relative'),
  headers: z.record(z.string().toLowerCase(), z.string()).default({}),
  body: z.unknown().optional(),
  dependsOn: z.array(z.string()).default([]),
});
const envelope = z.object({ requests: z.array(item).min(1).max(20) });

export type BatchItem = z.infer<typeof item>;

/** Answers a `$batch`. An item whose connection breaks takes the whole reply with it. */
export async function answerBatch(
  body: unknown,
  answer: (item: BatchItem) => Promise<Reply>,
): Promise<Reply> {
  const pending = new Map<string, Promise<Reply>>();
  const answered = await Promise.all(
    itemsOf(body).map(async (request) => {
      const before = request.dependsOn.flatMap((id) => pending.get(id.toLowerCase()) ?? []);
      const reply = Promise.all(before).then((replies) =>
        replies.every(({ status }) => status >= 200 && status < 300)
          ? answer(request)
          : graphError(424, 'FailedDependency', 'A request that this depends on failed.').reply,
      );
      pending.set(request.id.toLowerCase(), reply);
      return { id: request.id, reply: await reply };
    }),
  );
  const responses = answered.map(({ id, reply }) => ({
    id,
    status: reply.status,
    headers: headersOf(reply),
    body: typeof reply.body === 'string' ? Buffer.from(reply.body).toString('base64') : reply.body,
  }));
  const breaks = new Set(answered.map(({ reply }) => reply.breaks));
  return {
    status: 200,
    body: { responses: outOfOrder(responses) },
    breaks: (['drop', 'truncate'] as const).find((kind) => breaks.has(kind)),
  };
}

function itemsOf(body: unknown): BatchItem[] {
  const parsed = envelope.safeParse(body);
  if (!parsed.success) throw badRequest(`Invalid batch payload. ${z.prettifyError(parsed.error)}`);
  const seen = new Set<string>();
  for (const { id, dependsOn, body: content, headers } of parsed.data.requests) {
    if (seen.has(id.toLowerCase()))
      throw badRequest(`Request id ${id} has to be unique in a batch.`);
    if (!dependsOn.every((other) => seen.has(other.toLowerCase()))) {
      throw badRequest(`Request ${id} depends on one that does not come before it.`);
    }
    if (content !== undefined && content !== null && !headers['content-type']) {
      throw badRequest(`Request ${id} has a body and no Content-Type header.`);
    }
    seen.add(id.toLowerCase());
  }
  return parsed.data.requests;
}

/** Neither the order sent nor its reverse, yet the same each time so that failures repeat. */
function outOfOrder<T>(items: T[]): T[] {
  const odd = items.filter((_, index) => index % 2 === 1);
  const even = items.filter((_, index) => index % 2 === 0);
  return [...odd.reverse(), ...even];
}
