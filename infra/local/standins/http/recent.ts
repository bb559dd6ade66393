const KEPT = 50_000;

/** Appends to a request log, which must not grow for ever in a long-running process. */
export function keepRecent<T>(log: T[], entry: T): void {
  if (log.push(entry) > KEPT * 1.2) log.splice(0, log.length - KEPT);
}
