import { readdir, readFile, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { v5 as uuidFromName } from 'uuid';
import { type JsonObject, textOf } from '../../../shared/core/json.ts';
import { readImport } from '../../../shared/features/import/index.ts';
import { namesakesOf } from '../../../shared/features/restore/index.ts';
import { isComplete, type PlainItem } from '../../../shared/intune/item.ts';
import { graphPathOf, intuneTypeOf } from '../../../shared/intune/registry/index.ts';
import type { Directory } from '../standins/types/directory.ts';

/** Reads a folder of Intune exports, and prints each file or policy that it leaves out. */
export async function readPolicyFolder(folder: string): Promise<PlainItem[]> {
  const { items, files } = readImport(await readFiles(folder));
  for (const { file, result, message } of files) {
    if (result !== 'imported') console.log(`Left out ${file}: ${message}`);
  }
  for (const { name, problems } of items.filter((item) => !isComplete(item))) {
    console.log(`Left out "${name}": ${problems.map(({ message }) => message).join(' ')}`);
  }
  const policies = items.filter(isComplete);
  if (policies.length === 0) throw new Error(`There is no Intune policy in ${folder}.`);
  return policies;
}

async function readFiles(folder: string): Promise<{ name: string; bytes: Uint8Array }[]> {
  const names = await readdir(folder, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw new Error(
      `--policies needs a readable folder, and ${folder} is not one (${error.code}).`,
    );
  });
  const files = [];
  for (const name of names.sort()) {
    const path = join(folder, name);
    const isHidden = name.split(sep).some((part) => part.startsWith('.'));
    if (isHidden || (await stat(path)).isDirectory()) continue;
    files.push({ name: name.replaceAll(sep, '/'), bytes: await readFile(path) });
  }
  return files;
}

/** A tenant has each default and built-in object once. */
function suppliedTwinsOf(policy: PlainItem, directory: Directory): JsonObject[] {
  const type = intuneTypeOf(policy.collection);
  const isSupplied = (object: JsonObject): boolean =>
    Boolean(type.write?.isDefault?.(object) || type.write?.isBuiltIn?.(object));
  const objects = directory.objects(graphPathOf(policy.collection)) as JsonObject[];
  return type.listing ? [] : namesakesOf(type, policy, objects.filter(isSupplied));
}

/** Ids are repeatable, so that a second start replaces these policies instead of doubling them. */
export function addPolicies(directory: Directory, policies: PlainItem[]): void {
  const taken = new Set<string>();
  for (const policy of policies) {
    const { sourceId, name, content, assignments } = policy;
    const collection = graphPathOf(policy.collection);
    let id = sourceId ?? uuidFromName(`${collection}/${name}`, uuidFromName.URL);
    while (taken.has(`${collection}/${id}`)) id = uuidFromName(id, uuidFromName.URL);
    taken.add(`${collection}/${id}`);
    const twins = suppliedTwinsOf(policy, directory);
    if (twins.some((twin) => intuneTypeOf(policy.collection).write?.isBuiltIn?.(twin))) continue;
    for (const twin of twins) directory.remove(collection, textOf(twin.id) ?? '');
    if (directory.get(collection, id)) directory.remove(collection, id);
    directory.add(collection, { ...content, id, ...(assignments && { assignments }) });
  }
  console.log(`Put ${policies.length} policies into the sandbox tenant ${directory.name}.`);
}
