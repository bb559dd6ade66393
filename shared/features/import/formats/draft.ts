import type { Json, JsonObject } from '../../../core/json.ts';
import type { ItemProblem } from '../../../intune/item.ts';
import type { IntuneType } from '../../../intune/registry/index.ts';
import type { SourceFile } from './upload.ts';

/** A policy on its way to being an item. Companion files and the later passes change it. */
export interface Draft {
  readonly file: SourceFile;
  readonly type: IntuneType;
  readonly name: string;
  readonly sourceId: string | null;
  readonly content: JsonObject;
  assignments: Json[] | null;
  readonly problems: ItemProblem[];
}

export function lacks(
  draft: Draft,
  part: string,
  severity: ItemProblem['severity'],
  message: string,
): void {
  draft.problems.push({ code: 'import_incomplete', part, severity, message });
}
