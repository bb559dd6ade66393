import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodedText, sideBySide } from '../../../functions/console/web/lib/side-by-side.ts';

const text = fc
  .array(fc.string({ unit: fc.constantFrom('a', 'b', ' ', '_', '😀', '😁'), maxLength: 4 }), {
    minLength: 1,
    maxLength: 7,
  })
  .map((lines) => lines.join('\n'));

test('each column reads as its side, and no mark splits a character', () => {
  fc.assert(
    fc.property(text, text, (from, to) => {
      const rows = sideBySide(from, to);
      const column = (side: 'left' | 'right') =>
        rows.flatMap((row) => {
          if (row.kind === 'changed') return row[side] ? [row[side]] : [];
          return row.kind === 'same' ? [[row.text]] : [];
        });
      const [left, right] = [column('left'), column('right')];
      expect(left.map((parts) => parts.join('')).join('\n')).toBe(from);
      expect(right.map((parts) => parts.join('')).join('\n')).toBe(to);
      expect([...left, ...right].flat().filter((part) => /\p{Cs}/u.test(part))).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('marks the word that changed, and folds what did not', () => {
  const same = Array.from({ length: 20 }, (_, index) => `line ${index}\n`).join('');
  const rows = sideBySide(`${same}set on now`, `${same}set off now`);
  expect(rows[3]).toEqual({ kind: 'skipped', count: 14 });
  expect(rows.at(-1)).toEqual({
    kind: 'changed',
    left: ['set ', 'on', ' now'],
    right: ['set ', 'off', ' now'],
  });
});

test('decodes only scripts and profiles that are text', () => {
  expect(decodedText('detectionScriptContent', Buffer.from('é').toString('base64'))).toBe('é');
  expect(decodedText('displayName', 'dGV4dA==')).toBeUndefined();
  expect(decodedText('payload', '/w==')).toBeUndefined();
  expect(decodedText('scriptContent', '[masked]')).toBeUndefined();
});
