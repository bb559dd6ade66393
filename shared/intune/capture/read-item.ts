import { type Json, type JsonObject, isJsonObject, objectsOf } from '../../json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { ProviderError, isCallFailure } from '../../microsoft/provider-error.ts';
import type { ItemProblem, PlainItem } from '../item.ts';
import { type IntuneType, nameOf } from '../registry/index.ts';
import { orPlain } from '../registry/parts.ts';
import { missingExpansions, pathOf, sourceIdOf, termOf, withExpand } from './list.ts';
import { confirmUnassigned } from './unassigned.ts';

const NEXT_LINK = '@odata.nextLink';

/** Completes, in place, each expanded list that Graph cut short. */
async function followNestedLinks(value: Json, graph: GraphReader): Promise<void> {
  const cutShort: [JsonObject, string, string][] = [];
  const find = (node: Json): void => {
    if (Array.isArray(node)) return node.forEach(find);
    if (!isJsonObject(node)) return;
    for (const [key, child] of Object.entries(node)) {
      if (key.endsWith(NEXT_LINK) && typeof child === 'string') cutShort.push([node, key, child]);
      else find(child);
    }
  };
  find(value);
  await Promise.all(
    cutShort.map(async ([holder, key, link]) => {
      const rest = await graph.list(link);
      await followNestedLinks(rest, graph);
      const property = key.slice(0, -NEXT_LINK.length);
      holder[property] = [...objectsOf(holder[property]), ...rest];
      delete holder[key];
    }),
  );
}

function isAboutAssignments(key: string): boolean {
  return key === 'assignments' || key.startsWith('assignments@');
}

/** All of an object's assignments, with no call if the list gave them. Throws if a read fails. */
export async function readAssignments(
  type: IntuneType,
  listed: JsonObject,
  graph: GraphReader,
): Promise<JsonObject[]> {
  if (type.assignments === 'none') return [];
  const path = pathOf(type, listed);
  const expanded =
    type.assignments === 'expanded-on-item'
      ? await graph.get(withExpand(path, ['assignments']))
      : listed;
  return assignmentsIn(type, expanded, path, graph);
}

async function assignmentsIn(
  type: IntuneType,
  expanded: JsonObject,
  path: string,
  graph: GraphReader,
): Promise<JsonObject[]> {
  if (type.assignments === 'own-list' || !Array.isArray(expanded.assignments)) {
    return graph.list(`${path}/assignments`);
  }
  const link = expanded[`assignments${NEXT_LINK}`];
  const rest = typeof link === 'string' ? await graph.list(link) : [];
  return [...objectsOf(expanded.assignments), ...rest];
}

/** The listed object with what only a read by id gives, if anything. */
async function readById(
  type: IntuneType,
  listed: JsonObject,
  graph: GraphReader,
): Promise<JsonObject> {
  const terms = [...(type.byId?.expand ?? []), ...missingExpansions(type, listed).map(termOf)];
  const onItem = type.assignments === 'expanded-on-item';
  if (!type.byId && terms.length === 0 && !onItem) return listed;
  const path = pathOf(type, listed);
  const select = type.byId?.select;
  const get = (expand: string[]): Promise<JsonObject> =>
    graph.get(select ? `${path}?$select=${select.join(',')}` : withExpand(path, expand));
  const notListed = type.assignments === 'expanded-on-list' && !Array.isArray(listed.assignments);
  const whole = await (onItem || notListed
    ? orPlain(get([...terms, 'assignments']), () => get(terms))
    : get(terms));
  if (Object.keys(whole).length === 0) {
    throw new ProviderError('provider_rejected', 'Graph answered with nothing.');
  }
  if (notListed) await confirmUnassigned([whole], () => path, graph);
  // An `assignments` that was not asked of this read, or of the list, says nothing.
  const assignments = onItem || notListed ? whole : listed;
  return {
    ...pick(listed, (key) => !isAboutAssignments(key)),
    ...pick(whole, (key) => !isAboutAssignments(key)),
    ...pick(assignments, isAboutAssignments),
  };
}

function pick(object: JsonObject, keeps: (key: string) => boolean): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keeps(key)));
}

function problemOf(error: ProviderError, part: string, permission: string): ItemProblem {
  const unnamed =
    error.reason === 'provider_permission_missing' && !error.message.includes(permission);
  const needs = unnamed ? ` It needs ${permission}.` : '';
  const message = `Could not read ${part}: ${error.message}${needs}`;
  return { code: error.reason, message, part, severity: 'error' };
}

/** Reads one object whole. A part that cannot be read is left out and named in `problems`. */
export async function readItem(
  type: IntuneType,
  listed: JsonObject,
  graph: GraphReader,
): Promise<PlainItem> {
  const problems: ItemProblem[] = [];
  const attempt = async <T>(
    part: string,
    read: Promise<T>,
    permission = type.permissions.read.join(' and '),
  ): Promise<T | undefined> => {
    try {
      return await read;
    } catch (error) {
      if (!isCallFailure(error)) throw error;
      problems.push(problemOf(error, part, permission));
      return undefined;
    }
  };
  const path = pathOf(type, listed);
  const byId = attempt('content', readById(type, listed, graph));
  const assigned = byId.then((whole) =>
    type.assignments === 'none'
      ? []
      : attempt(
          'assignments',
          whole ? assignmentsIn(type, whole, path, graph) : readAssignments(type, listed, graph),
        ),
  );
  const parts = (type.parts ?? []).map((part) => {
    const warn = (message: string): void => {
      problems.push({
        code: 'reference_unresolved',
        message,
        part: part.name,
        severity: 'warning',
      });
    };
    return attempt(part.name, part.read(listed, path, graph, warn), part.permission);
  });
  const [whole = listed, assignments = null, ...read] = await Promise.all([
    byId,
    assigned,
    ...parts,
  ]);

  const unoffered = (key: string): boolean =>
    whole[key] === null && (type.expand ?? []).some(({ property }) => property === key);
  const content = pick(
    Object.assign({}, whole, ...read) as JsonObject,
    (key) =>
      !isAboutAssignments(key) &&
      !key.endsWith('@odata.context') &&
      !unoffered(key) &&
      !type.neverStored?.includes(key),
  );
  await attempt('content', followNestedLinks(content, graph));
  return {
    collection: type.collection,
    sourceId: sourceIdOf(type, listed),
    name: nameOf(type, content),
    content,
    assignments,
    problems: problems.toSorted((a, b) => a.message.localeCompare(b.message)),
  };
}

/** Reads one object afresh. `locator` needs only its id and, where it has them, type and parent. */
export async function readOne(
  type: IntuneType,
  locator: JsonObject,
  graph: GraphReader,
): Promise<PlainItem> {
  if (type.byId || type.assignments === 'expanded-on-item') return readItem(type, locator, graph);
  const path = pathOf(type, locator);
  const expansions = missingExpansions(type, locator);
  const terms = expansions.map(termOf);
  if (type.assignments === 'expanded-on-list') terms.unshift('assignments');
  const get = (url: string): Promise<JsonObject> => graph.get(url, { headers: type.headers });
  const unoffered = Object.fromEntries(expansions.map(({ property }) => [property, null]));
  const expanded = get(withExpand(path, terms)).then((whole) => ({ ...unoffered, ...whole }));
  const listed = await (terms.length > 0 ? orPlain(expanded, () => get(path)) : expanded);
  if (type.assignments === 'expanded-on-list') await confirmUnassigned([listed], () => path, graph);
  return readItem(type, { ...locator, ...listed }, graph);
}
