export function log(level: string, source: string, message: string): void {
  console.log(`${new Date().toISOString()} ${level} [${source}] ${message}`);
}

/** Message and stack only, as Azure logs them: an SDK error's other fields can hold a secret. */
export function logFailure(source: string, error: unknown): void {
  log('error', source, error instanceof Error ? (error.stack ?? error.message) : String(error));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
