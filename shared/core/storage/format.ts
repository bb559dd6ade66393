/** Written on every row and JSON blob. */
export const FORMAT_VERSION = 1;

/** An older release must not half-read, and then overwrite, what a newer one stored. */
export function checkFormat(version: unknown): void {
  if (version !== FORMAT_VERSION) {
    throw new Error(
      `A record has format ${JSON.stringify(version)}, which this release cannot read.`,
    );
  }
}
