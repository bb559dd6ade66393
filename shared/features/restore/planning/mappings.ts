import { isGuid } from '../../../intune/registry/reference-kinds.ts';

/** The caller's own pairs of a source id or name and a target id. */
export class Mappings {
  readonly #targets: Map<string, string>;

  constructor(pairs: Readonly<Record<string, string>>) {
    this.#targets = new Map(Object.entries(pairs).map(([from, to]) => [tidy(from), tidy(to)]));
  }

  /** The target of the first key that has one. */
  get(...keys: (string | null | undefined)[]): string | undefined {
    return keys.map((key) => (key ? this.#targets.get(tidy(key)) : undefined)).find(Boolean);
  }
}

function tidy(text: string): string {
  return isGuid(text.trim()) ? text.trim().toLowerCase() : text;
}
