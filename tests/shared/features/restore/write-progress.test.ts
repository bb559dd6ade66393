import { expect, it } from 'vitest';
import { storedProgress } from '../../../../shared/features/restore/execution/write-progress.ts';

// A restore that is under way at an upgrade would otherwise send its unconfirmed create again.
it('an unconfirmed write is read and stored as the first release stored it', () => {
  const stored = { sent: ['a'], setbacks: 0, doubt: 'b' };
  expect(storedProgress.read(stored)).toEqual({ sent: ['a'], setbacks: 0, unconfirmed: 'b' });
  expect(storedProgress.write(storedProgress.read(stored))).toEqual(stored);
});
