import { setTimeout as sleep } from 'node:timers/promises';

/** Intune's window is 20 seconds. The rest allows for calls that arrive later than they left. */
const WINDOW_MS = 20_500;
const CALLS_PER_WINDOW = 1000;
const CAUTION_MS = 10 * 60_000;

/** The times of the latest calls, oldest first. */
class Window {
  #times: number[] = [];

  constructor(private readonly limit: number) {}

  readyAt(count: number): number {
    const blocking = this.#times[this.#times.length + count - this.limit - 1];
    return blocking === undefined ? 0 : blocking + WINDOW_MS;
  }

  record(count: number): void {
    this.#times = [...this.#times, ...Array<number>(count).fill(Date.now())].slice(-this.limit);
  }
}

/**
 * Spaces out one app's calls to one directory. Writes always keep to Intune's documented rate.
 * Reads keep to it once the directory has throttled, since Intune counts them per service and a
 * backup spreads over several.
 */
export class Pacer {
  readonly #calls = new Window(CALLS_PER_WINDOW);
  readonly #writes: Window;
  #pausedUntil = 0;
  #cautiousUntil = 0;

  constructor(writesPerWindow: number) {
    this.#writes = new Window(writesPerWindow);
  }

  /** Holds back every call, not only the one that was refused. */
  throttled(waitMs: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + waitMs);
    this.#cautiousUntil = Date.now() + CAUTION_MS;
  }

  async admit(kind: 'read' | 'write', count: number, signal: AbortSignal): Promise<void> {
    for (;;) {
      const readyAt = Math.max(
        this.#pausedUntil,
        Date.now() < this.#cautiousUntil ? this.#calls.readyAt(count) : 0,
        kind === 'write' ? this.#writes.readyAt(count) : 0,
      );
      if (readyAt <= Date.now()) break;
      await sleep(readyAt - Date.now(), undefined, { signal });
    }
    this.#calls.record(count);
    if (kind === 'write') this.#writes.record(count);
  }
}
