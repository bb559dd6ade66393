import type { JsonObject } from '../../json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';

/** Something that the list leaves out of an object and that takes another read. */
export interface Part {
  readonly name: string;
  /** Named when Graph refuses this read, if it differs from the type's. */
  readonly permission?: string;
  /** The properties to lay over the listed object. Throws rather than give less than the whole. */
  read(listed: JsonObject, path: string, graph: GraphReader): Promise<JsonObject>;
}

/** One row of the registry: all that the product knows of one kind of Intune object. */
export interface IntuneType {
  /** The Graph beta path. */
  readonly collection: string;
  readonly label: string;
  readonly nameProperty: string;
  /** Least-privilege application permissions. All of a list are needed. */
  readonly permissions: { readonly read: readonly string[]; readonly write: readonly string[] };
  /** Navigation properties to expand on the list, besides assignments. */
  readonly expand?: readonly string[];
  readonly parts?: readonly Part[];
  /** Whether `lastModifiedDateTime` moves when a part does, so that a sync may skip the parts. */
  readonly stampCoversParts?: boolean;
  readonly assignments: 'expanded-on-list' | 'expanded-on-item' | 'own-list' | 'none';
}
