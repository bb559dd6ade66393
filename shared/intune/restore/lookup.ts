import { type JsonObject, textOf } from '../../json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import type { Reference } from '../capture/references.ts';
import { getReferent, listReferents, referentName } from '../capture/resolve.ts';
import { definitionName } from '../registry/families/templates.ts';
import { childPath, orPlain, unlessMissing } from '../registry/parts.ts';
import type { ReferenceKind } from '../registry/reference-kinds.ts';
import { type ProviderError, isCallFailure } from '../../microsoft/provider-error.ts';

const DEFINITIONS = 'deviceManagement/groupPolicyDefinitions';

function idsOf(objects: readonly JsonObject[]): string[] {
  return objects.flatMap(({ id }) => textOf(id) ?? []);
}

/** A lookup that fails this way will fail again, as it does without Group.Read.All. */
export function isLasting(error: unknown): error is ProviderError {
  return (
    isCallFailure(error) &&
    error.reason !== 'provider_unavailable' &&
    error.reason !== 'rate_limited'
  );
}

/** For a question whose answer is not essential. */
export function orIfLasting<T>(answer: Promise<T>, fallback: T): Promise<T> {
  return answer.catch((error: unknown) => {
    if (isLasting(error)) return fallback;
    throw error;
  });
}

/** Finds what a restore refers to in the target. Each question is put to Graph once. */
export class Lookup {
  readonly #answers = new Map<string, Promise<JsonObject[]>>();

  constructor(private readonly graph: GraphReader) {}

  async has({ kind, id }: Reference): Promise<boolean> {
    const one = async (read: Promise<JsonObject | undefined>): Promise<JsonObject[]> =>
      [await read].filter((found) => found !== undefined);
    if (kind === 'group') {
      return (
        (await this.#ask(`group ${id}`, () => one(getReferent({ kind, id }, this.graph)))).length >
        0
      );
    }
    if (kind === 'admxDefinition') {
      const path = childPath(DEFINITIONS, { id });
      const found = await this.#ask(path, () =>
        one(orPlain(unlessMissing(this.graph.get(path)), () => Promise.resolve(undefined))),
      );
      if (found.length > 0) return true;
    }
    return idsOf(await this.#all(kind)).includes(id);
  }

  /** All objects with exactly this name. */
  async named(kind: ReferenceKind, name: string): Promise<JsonObject[]> {
    const candidates = await (kind === 'group' ? this.#groupsLike(name) : this.#all(kind));
    const nameOf = kind === 'admxDefinition' ? definitionName : referentName;
    return candidates.filter((candidate) => nameOf(candidate) === name);
  }

  async filterRule(id: string): Promise<string | undefined> {
    return textOf((await this.#all('filter')).find((filter) => filter.id === id)?.rule);
  }

  /** Every tenant has Microsoft's definitions, so a list without any says nothing. */
  async showsDefinitions(): Promise<boolean> {
    return (await orIfLasting(this.list(DEFINITIONS), [])).length > 0;
  }

  /** The fields of an ADMX definition. */
  fieldsOf(definitionId: string): Promise<JsonObject[]> {
    return this.list(`${childPath(DEFINITIONS, { id: definitionId })}/presentations`);
  }

  #all(kind: ReferenceKind): Promise<JsonObject[]> {
    if (kind === 'admxDefinition') return this.list(DEFINITIONS);
    return this.#ask(kind, () => listReferents(kind, this.graph));
  }

  /** Entra's filter ignores case, so the caller compares again. */
  #groupsLike(name: string): Promise<JsonObject[]> {
    const filter = encodeURIComponent(`displayName eq '${name.replaceAll("'", "''")}'`);
    return orPlain(this.list(`groups?$filter=${filter}`), () => this.list('groups'));
  }

  list(path: string): Promise<JsonObject[]> {
    return this.#ask(path, () => this.graph.list(path));
  }

  #ask(question: string, read: () => Promise<JsonObject[]>): Promise<JsonObject[]> {
    const answer = this.#answers.get(question) ?? read();
    this.#answers.set(question, answer);
    answer.catch((error: unknown) => isLasting(error) || this.#answers.delete(question));
    return answer;
  }
}
