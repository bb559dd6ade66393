import { setTimeout as sleep } from 'node:timers/promises';

const CAUTIOUS_MS = 10 * 60_000;

export function isConditionalAccess(url: string): boolean {
  return /^[^?]*\/(identity\/conditionalAccess|policies\/authenticationStrengthPolicies)\b/.test(
    url,
  );
}

/**
 * Conditional Access has a limit of its own, of about one call a second, and says nothing of how
 * long to wait. Once it has throttled, its calls take turns. Calls to Intune are not held up.
 */
export class ConditionalAccessLane {
  #cautiousUntil = 0;
  #nextTurn = 0;

  constructor(private readonly intervalMs: number) {}

  throttled(): void {
    this.#cautiousUntil = Date.now() + CAUTIOUS_MS;
  }

  async turn(signal: AbortSignal): Promise<void> {
    const now = Date.now();
    if (now >= this.#cautiousUntil) return;
    const at = Math.max(this.#nextTurn, now);
    this.#nextTurn = at + this.intervalMs;
    await sleep(at - now, undefined, { signal });
  }
}
