import { FileError } from '../../../core/files/file-error.ts';
import type { ParseBudget } from '../../../core/files/parse-json.ts';
import { isJsonObject, objectsOf } from '../../../core/json.ts';
import type { PlainItem } from '../../../intune/item.ts';
import { odataTypeOf } from '../../../intune/registry/row.ts';
import * as companions from './companions.ts';
import { checkCompleteness } from './completeness.ts';
import type { Document } from './documents.ts';
import type { Draft } from './draft.ts';
import type { FileReports } from './file-reports.ts';
import { importLimits, ImportLimitError } from './limits.ts';
import { Names, takeNames } from './names.ts';
import { recognise } from './recognise.ts';
import { draftOf, shapeDefinitionValues } from './shape.ts';
import { unwrap, type Candidate } from './unwrap.ts';
import type { SourceFile } from './upload.ts';

/** Reads what other tools export: policies first, then the files that belong to them. */
export class ForeignExports {
  readonly names = new Names();
  readonly #drafts: Draft[] = [];
  readonly #companions = new Map<SourceFile, (owners: companions.Owners) => Draft | undefined>();

  constructor(
    private readonly reports: FileReports,
    private readonly budget: ParseBudget,
  ) {}

  addDocument(document: Document): void {
    const { file, values } = document;
    const candidates = unwrap(document, this.budget);
    if (values.some((value) => isJsonObject(value) && value['@odata.nextLink'])) {
      const message = 'The file is one page of a longer list. Export the other pages as well.';
      if (companions.holdsAssignments(file, candidates)) throw new FileError(message);
      this.reports.add(file, 'failed', message);
    }
    if (companions.holdsAssignments(file, candidates)) {
      this.#companions.set(file, (owners) =>
        companions.attachAssignments(file, candidates, owners),
      );
    } else if (companions.holdsSettings(file, candidates)) {
      this.#companions.set(file, (owners) => {
        const owner = companions.attachSettings(file, candidates[0]?.raw ?? {}, owners);
        if (!owner) this.#addPolicies(file, candidates);
        return owner;
      });
    } else if (values.length === 0) {
      throw new FileError('The file is empty.');
    } else {
      this.#addPolicies(file, candidates);
    }
  }

  addOtherFile(file: SourceFile): void {
    this.#companions.set(file, (owners) => {
      const owner = companions.attachBody(file, owners);
      if (!owner) this.reports.add(file, 'skipped', 'Not a policy: it is neither JSON nor YAML.');
      return owner;
    });
  }

  finish(): [SourceFile, PlainItem][] {
    const owners = new companions.Owners(this.#drafts);
    for (const [file, attach] of this.#companions) {
      this.reports.trying(file, () => {
        const owner = attach(owners);
        if (owner) this.reports.add(file, 'imported', `Part of "${owner.name}".`);
      });
    }
    return this.#drafts.map((draft) => [draft.file, this.#finishDraft(draft)]);
  }

  #addPolicies(file: SourceFile, candidates: readonly Candidate[]): void {
    if (candidates.length === 0)
      this.reports.add(file, 'skipped', 'Not a policy: it holds no object.');
    for (const candidate of candidates) {
      this.reports.trying(file, () => this.#addPolicy(file, candidate));
    }
  }

  #addPolicy(file: SourceFile, candidate: Candidate): void {
    const { raw } = candidate;
    const skip = (why: string): void => this.reports.add(file, 'skipped', `Not a policy: ${why}.`);
    if (this.names.learnGroups(raw)) return skip('it only gives the names of groups');
    if (isJsonObject(raw.error) && 'code' in raw.error) {
      throw new FileError('The file holds an error from Graph in place of a policy.');
    }
    const type = recognise(candidate, file.folders);
    if (!type) return skip(`it is ${odataTypeOf(raw) || 'of no known Intune type'}`);
    if (type.listing?.kind === 'singleton') return skip(`it describes the tenant (${type.label})`);
    if (this.#drafts.push(draftOf(candidate, type, file)) > importLimits.policies) {
      throw new ImportLimitError(
        `The upload is over the limit of ${importLimits.policies} policies.`,
      );
    }
  }

  #finishDraft(draft: Draft): PlainItem {
    shapeDefinitionValues(draft.content);
    checkCompleteness(draft);
    takeNames(draft, this.names);
    const { type, name, sourceId, content, problems } = draft;
    const faults = problems.map(({ severity, message }) =>
      severity === 'error' ? `Incomplete: ${message}` : message,
    );
    this.reports.add(draft.file, 'imported', `${type.label}: "${name}".`, ...faults);
    const known = draft.assignments && objectsOf(draft.assignments);
    const assignments = type.assignments === 'none' ? [] : known;
    return { collection: type.collection, sourceId, name, content, assignments, problems };
  }
}
