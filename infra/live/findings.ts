import { type IntuneType, intuneTypes } from '../../shared/intune/registry/index.ts';
import type { Step } from './call-log.ts';

export interface Verdict {
  /** A word or two, for the table. */
  readonly result: string;
  readonly failed?: boolean;
  /** Printed, so it never holds the name or content of one of the tenant's own objects. */
  readonly detail?: string | undefined;
}

export interface Row {
  readonly type: IntuneType;
  readonly steps: Partial<Record<Exclude<Step, 'preview'>, Verdict>>;
  /** The paths of the objects that this run made for the type. */
  readonly made: string[];
}

export function failed(detail: string | null | undefined, result = 'FAILED'): Verdict {
  return { result, failed: true, detail: detail ?? undefined };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What the test has found so far. It can be reported at any point. */
export class Findings {
  readonly rows: readonly Row[] = intuneTypes.map((type) => ({ type, steps: {}, made: [] }));
  /** Why the test did not reach its end. */
  stoppedBy: string | undefined;

  constructor(readonly sampleName: string) {}

  rowOf(collection: string): Row {
    const row = this.rows.find(({ type }) => type.collection === collection);
    if (!row) throw new Error(`No Intune type is registered for ${collection}.`);
    return row;
  }

  get passed(): boolean {
    const verdicts = this.rows.flatMap(({ steps }) => Object.values(steps));
    return this.stoppedBy === undefined && !verdicts.some((verdict) => verdict.failed);
  }
}
