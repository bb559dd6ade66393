import { diffArrays } from 'diff';
import type { Json } from '../../../../shared/core/json.ts';

/** A line in three parts. The middle one is what differs from the line beside it. */
export type Line = readonly [before: string, changed: string, after: string];

export type Row =
  | { kind: 'same'; text: string }
  | { kind: 'changed'; left: Line | null; right: Line | null }
  | { kind: 'skipped'; count: number };

const CONTEXT_LINES = 3;
/** Past this the two sides are shown whole, which keeps the page from stalling. */
const MAX_EDITS = 2000;
const BASE64_PROPERTY = /(script|scriptContent|payload|rulesContent)$/i;

/** Graph holds scripts and profiles as base64. Undefined if this is not text in that form. */
export function decodedText(path: string, value: Json): string | undefined {
  if (typeof value !== 'string' || !BASE64_PROPERTY.test(path)) return undefined;
  try {
    const bytes = Uint8Array.from(atob(value), (char) => char.charCodeAt(0));
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

const BREAK = /[\s_,.:;="'/\\-]/;

function marked(left: string, right: string): [Line, Line] {
  const shorter = Math.min(left.length, right.length);
  let start = 0;
  while (start < shorter && left[start] === right[start]) start++;
  let end = 0;
  while (end < shorter - start && left.at(-1 - end) === right.at(-1 - end)) end++;
  // Whole words are easier to read, and this never splits a surrogate pair.
  while (start > 0 && !BREAK.test(left.charAt(start - 1))) start--;
  while (end > 0 && !BREAK.test(left.charAt(left.length - end))) end--;
  const split = (text: string): Line => [
    text.slice(0, start),
    text.slice(start, text.length - end),
    text.slice(text.length - end),
  ];
  return [split(left), split(right)];
}

function changedRows(removed: readonly string[], added: readonly string[]): Row[] {
  const whole = (text: string | undefined): Line | null =>
    text === undefined ? null : [text, '', ''];
  return Array.from({ length: Math.max(removed.length, added.length) }, (_, index): Row => {
    const [from, to] = [removed[index], added[index]];
    const [left, right] =
      from === undefined || to === undefined ? [whole(from), whole(to)] : marked(from, to);
    return { kind: 'changed', left, right };
  });
}

function sameRows(lines: readonly string[]): Row[] {
  const rows = lines.map((text): Row => ({ kind: 'same', text }));
  const count = rows.length - 2 * CONTEXT_LINES;
  return count > 1 ? rows.toSpliced(CONTEXT_LINES, count, { kind: 'skipped', count }) : rows;
}

/** Null stands for a side that has nothing. */
export function sideBySide(from: string | null, to: string | null): Row[] {
  const [left, right] = [from?.split('\n') ?? [], to?.split('\n') ?? []];
  const parts = diffArrays(left, right, { maxEditLength: MAX_EDITS });
  if (!parts) return changedRows(left, right);
  return parts.flatMap((part, index) => {
    const [previous, next] = [parts[index - 1], parts[index + 1]];
    if (part.removed) return changedRows(part.value, next?.added ? next.value : []);
    if (part.added) return previous?.removed ? [] : changedRows([], part.value);
    return sameRows(part.value);
  });
}
