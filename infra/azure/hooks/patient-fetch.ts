import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 10 * 60_000;
const LONGEST_PAUSE_MS = 15_000;
const REQUEST_TIMEOUT_MS = 4 * 60_000;

/**
 * Repeats a request that is safe to repeat, through network errors, 429, 5xx and the statuses in
 * `notYet`: new apps, directory objects and role assignments all take minutes to be usable.
 */
export async function patientFetch(
  url: string,
  init: RequestInit,
  notYet: number[],
): Promise<Response> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = 250; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const request = new Request(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    const reply = await fetch(request).catch((error: Error) => error);
    if (!(reply instanceof Error) && reply.ok) return reply;

    const what = `${request.method} ${url}`;
    const failure =
      reply instanceof Error
        ? `${what} failed: ${(reply.cause instanceof Error ? reply.cause : reply).message}`
        : `${what} gave ${reply.status}: ${await reply.text()}`;
    const mayPass =
      reply instanceof Error || reply.status >= 500 || [429, ...notYet].includes(reply.status);
    if (!mayPass || Date.now() > deadline) throw new Error(failure);
    console.log(`Trying again. ${failure}`);
    await sleep(pause);
  }
}
