/** The calls admitted in a sliding window of time. */
export class RateWindow {
  readonly #times: number[] = [];

  /** How long until there is room for another call; 0 if there is now. */
  waitMs(limit: number, windowMs: number): number {
    const now = performance.now();
    while ((this.#times[0] ?? Infinity) <= now - windowMs) this.#times.shift();
    if (this.#times.length < limit) return 0;
    return (this.#times[this.#times.length - limit] ?? now) + windowMs - now;
  }

  admit(): void {
    this.#times.push(performance.now());
  }
}
