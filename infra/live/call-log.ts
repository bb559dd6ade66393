/** Every call to Graph, by the host and by this command, as lines of JSON in one file. */
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { type GraphAttempt, graphAttempts } from '../../shared/microsoft/graph-session.ts';

/** The variable that names the file to the host. */
export const CALL_LOG_VARIABLE = 'TENANTOPS_CALL_LOG';

export type Step = 'backup' | 'preview' | 'create' | 'read back' | 'remove';

export interface Call extends GraphAttempt {
  readonly step: Step;
}

/** Written at once, so that a call is in the file before the run that made it ends. */
export function recordCalls(file: string): void {
  graphAttempts.subscribe((attempt) => appendFileSync(file, `${JSON.stringify(attempt)}\n`));
}

export class CallLog {
  constructor(readonly file: string) {
    writeFileSync(file, '', { mode: 0o600 });
    recordCalls(file);
  }

  /** The calls from here on belong to this step. */
  begin(step: Step): void {
    appendFileSync(this.file, `${JSON.stringify({ step })}\n`);
  }

  calls(): Call[] {
    let step: Step = 'backup';
    const lines = readFileSync(this.file, 'utf8').split('\n').filter(Boolean);
    return lines.flatMap((line) => {
      const entry = JSON.parse(line) as GraphAttempt | { step: Step };
      if (!('step' in entry)) return [{ ...entry, step }];
      step = entry.step;
      return [];
    });
  }
}
