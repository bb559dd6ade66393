import type { VNode } from 'preact';
import type { Json } from '../../../../shared/core/json.ts';
import type { Difference } from '../../../../shared/intune/compare/diff-values.ts';
import { counted } from '../lib/format.ts';
import { decodedText, type Line, type Row, sideBySide } from '../lib/side-by-side.ts';

function shown(value: Json): string | null {
  if (value === null) return null;
  return typeof value === 'string' && value !== '' ? value : JSON.stringify(value, null, 2);
}

function Side({ line, side }: { line: Line | null; side: 'from' | 'to' }): VNode {
  if (!line) return <td class="absent" />;
  const [before, changed, after] = line;
  const Mark = side === 'from' ? 'del' : 'ins';
  return (
    <td class={side}>
      {before}
      {changed && <Mark>{changed.replaceAll('\r', '␍').replaceAll('\uFEFF', '[BOM]')}</Mark>}
      {after}
    </td>
  );
}

function Lines({ row }: { row: Row }): VNode {
  return (
    <tr>
      {row.kind === 'skipped' && (
        <td colSpan={2} class="skipped">
          {counted(row.count, 'unchanged line')}
        </td>
      )}
      {row.kind === 'same' && [<td>{row.text}</td>, <td>{row.text}</td>]}
      {row.kind === 'changed' && [
        <Side line={row.left} side="from" />,
        <Side line={row.right} side="to" />,
      ]}
    </tr>
  );
}

function Property({ path, from, to }: Difference): VNode {
  const [left, right] = [decodedText(path, from), decodedText(path, to)];
  const isDecoded = (left !== undefined || from === null) && (right !== undefined || to === null);
  // Quotes tell the text "1" from the number 1.
  const write = shown(from) === shown(to) ? JSON.stringify : shown;
  const rows = isDecoded
    ? sideBySide(left ?? null, right ?? null)
    : sideBySide(write(from), write(to));
  return (
    <tbody>
      <tr>
        <th colSpan={2} scope="rowgroup">
          {path} {isDecoded && <span class="muted">(decoded from base64)</span>}
        </th>
      </tr>
      {rows.map((row, index) => (
        <Lines key={index} row={row} />
      ))}
    </tbody>
  );
}

interface Props {
  differences: readonly Difference[];
  sides: readonly [from: string, to: string];
}

export function Differences({ differences, sides }: Props): VNode {
  return (
    <table class="diff">
      <thead>
        <tr>
          <th scope="col">{sides[0]}</th>
          <th scope="col">{sides[1]}</th>
        </tr>
      </thead>
      {differences.map((difference, index) => (
        <Property key={index} {...difference} />
      ))}
    </table>
  );
}
