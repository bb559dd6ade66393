import { setTimeout as sleep } from 'node:timers/promises';
import { ContentionError } from './errors.ts';

export const CONFLICT = Symbol('conflict');

const MAX_ATTEMPTS = 60;

/** Repeats a read, decide and commit cycle for as long as another writer gets in between. */
export async function optimistically<T>(attempt: () => Promise<T | typeof CONFLICT>): Promise<T> {
  for (let tries = 0; tries < MAX_ATTEMPTS; tries++) {
    const result = await attempt();
    if (result !== CONFLICT) return result;
    await sleep(Math.random() * Math.min(5 * 2 ** tries, 1000));
  }
  throw new ContentionError();
}
