const MAX_NAME_BYTES = 120;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|(com|lpt)[0-9¹²³]|conin\$|conout\$)\s*(\.|$)/i;

/** Gives paths that unpack on Windows, macOS and Linux, and that differ even ignoring case. */
export class FileNames {
  /** Each path that is taken, with the last number tried for a namesake. */
  readonly #taken = new Map<string, number>();

  next(collection: string, name: string): string {
    const base = `${collection.replace('/{id}', '')}/${safeName(name)}`;
    let copy = this.#taken.get(folded(base)) ?? 1;
    let path = base;
    while (this.#taken.has(folded(path))) path = `${base} (${++copy})`;
    this.#taken.set(folded(path), 1).set(folded(base), copy);
    return `${path}.json`;
  }
}

function folded(path: string): string {
  return path.toLowerCase().toUpperCase();
}

function safeName(name: string): string {
  const legal = name
    .normalize('NFC')
    .replace(/[<>:"/\\|?*\p{C}]/gu, '_')
    .replace(/\.{2,}/g, '.');
  const { read } = new TextEncoder().encodeInto(legal, new Uint8Array(MAX_NAME_BYTES));
  const trimmed = legal.slice(0, read).replace(/^[\s.-]+|[\s.]+$/g, '');
  return trimmed === '' || WINDOWS_DEVICE.test(trimmed) ? `_${trimmed}` : trimmed;
}
