/** The layout of `beta.json`, which `npm run generate:schema` writes. */
export interface SchemaFile {
  /** The packages that it was made from. */
  readonly sources: readonly string[];
  readonly types: Readonly<Record<string, TypeEntry>>;
  /** Members in Graph's order, which puts newer ones after `unknownFutureValue`. */
  readonly enums: Readonly<Record<string, readonly string[]>>;
}

export interface TypeEntry {
  readonly base?: string;
  /**
   * A type's name, after `>` for a navigation property. It is followed by `[]` for a collection,
   * `|` for an enumeration of flags, and `?` if it can be null.
   */
  readonly properties: Readonly<Record<string, string>>;
}

/** The type of the service's root, which the packages do not describe. */
export const ROOT_TYPE = 'service';
