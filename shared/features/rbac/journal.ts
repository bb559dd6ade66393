import type { Change, Part } from './part.ts';
import type { Run } from '../../runs/run.ts';
import type { Services } from '../../app.ts';

export interface Entry {
  readonly action: Change['action'];
  /** `sent` may or may not have been carried out. `declined` was not. `queued` waits for someone else's approval request. */
  readonly status: 'sent' | 'written' | 'declined' | 'held' | 'queued';
  /** When it got this status, in epoch milliseconds. */
  readonly since: number;
  readonly sends: number;
  /** The Multi Admin Approval request that holds the write. */
  readonly code?: string | undefined;
}

type Entries = Partial<Record<Part['object'], Entry>>;

/** Written before each write, unlike a step's state, so that a step repeated after a crash knows of it. */
export class Journal {
  /** Just before the step's reads, which show the directory as it was no earlier than this. */
  readonly openedAt = Date.now();

  private constructor(
    private readonly services: Services,
    private readonly path: string,
    private readonly entries: Entries,
  ) {}

  static async open(services: Services, run: Run): Promise<Journal> {
    const path = `${run.id}/onboarding`;
    return new Journal(services, path, (await services.work.findJson<Entries>(path)) ?? {});
  }

  /** Zero until something has been sent. */
  get latest(): number {
    return Math.max(0, ...Object.values(this.entries).map(({ since }) => since));
  }

  of(object: Part['object']): Entry | undefined {
    return this.entries[object];
  }

  async note(object: Part['object'], entry: Omit<Entry, 'since'>): Promise<void> {
    this.entries[object] = { ...entry, since: Date.now() };
    await this.services.work.putJson(this.path, this.entries);
  }
}
