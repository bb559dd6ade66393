import { randomUUID } from 'node:crypto';
import { type JsonObject, textOf } from '../../shared/core/json.ts';
import { EXPORT_VERSION, ITEM_FORMAT, type ItemFile } from '../../shared/features/backups/index.ts';
import { type IntuneType, isRestorable } from '../../shared/intune/registry/index.ts';
import { failed, type Findings, type Row, type Verdict } from './findings.ts';
import type { TenantBackup } from './product.ts';
import { neverWritten, samples } from './samples/index.ts';

function fileOf(type: IntuneType, name: string, properties: JsonObject): ItemFile {
  const id = textOf(properties.id) ?? randomUUID();
  return {
    format: ITEM_FORMAT,
    version: EXPORT_VERSION,
    collection: type.collection,
    source_id: id,
    name,
    content: { ...properties, id, [type.nameProperty]: name },
    assignments: null,
    problems: [],
    secrets: [],
  };
}

/** The samples that suit this tenant, as files to import. Each other type's row is told why not. */
export function chooseSamples(backup: TenantBackup, findings: Findings): ItemFile[] {
  const files = new Map<string, ItemFile>();
  const name = findings.sampleName;

  const choose = ({ type, steps }: Row): ItemFile | Verdict => {
    const sample = samples[type.collection];
    const reason = neverWritten[type.collection];
    if (reason) return { result: 'not written', detail: reason };
    if (!sample) return failed('The live test has no sample of it.');
    if (steps.backup?.result === 'not available') return { result: 'not available' };
    if (steps.backup?.failed) return { result: 'not written', detail: 'Its backup is not whole.' };
    let lacking: string | undefined;
    const properties = sample({
      name,
      existing: (collection) =>
        backup.items.filter((item) => item.collection === collection).map((item) => item.content),
      // The registry's order puts a type after those that it refers to.
      idOf(collection) {
        const id = files.get(collection)?.source_id;
        if (!id) lacking = `It needs the sample of: ${findings.rowOf(collection).type.label}.`;
        return id ?? '';
      },
    });
    return typeof properties === 'string' || lacking
      ? { result: 'no prerequisite', detail: lacking ?? textOf(properties) }
      : fileOf(type, name, properties);
  };

  for (const row of findings.rows.filter(({ type }) => isRestorable(type))) {
    const choice = choose(row);
    if ('format' in choice) files.set(choice.collection, choice);
    else row.steps.create = choice;
  }
  return [...files.values()];
}
