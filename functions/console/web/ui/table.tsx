import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Paged } from '../lib/use-load.ts';
import { Empty, When } from './states.tsx';

interface TableProps<T> {
  label: string;
  /** Each column's heading and cell. The first column names the row. */
  columns: Record<string, (row: T) => ComponentChildren>;
  /** Needed where rows hold state, such as a dialog. */
  keyOf?: (row: T) => string;
  empty: ComponentChildren;
}

export function Table<T>(props: TableProps<T> & { rows: readonly T[] }): VNode {
  const columns = Object.entries(props.columns);
  if (props.rows.length === 0) return <Empty>{props.empty}</Empty>;
  return (
    <table class="table" aria-label={props.label}>
      <thead>
        <tr>
          {columns.map(([heading]) => (
            <th key={heading} scope="col" data-column={heading}>
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {props.rows.map((row, index) => (
          <tr key={props.keyOf?.(row) ?? index}>
            {columns.map(([heading, cell]) => (
              <td key={heading} data-column={heading}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface PagerProps {
  index: number;
  previous: (() => void) | undefined;
  next: (() => void) | undefined;
}

const SLICE_SIZE = 50;

/** Pages a list that is loaded whole. It starts over when `key` changes. */
export function useSlice<T>(all: readonly T[], key: string): PagerProps & { rows: T[] } {
  const [position, setPosition] = useState({ key, index: 0 });
  const index = position.key === key ? position.index : 0;
  const end = (index + 1) * SLICE_SIZE;
  return {
    index,
    rows: all.slice(end - SLICE_SIZE, end),
    previous: index > 0 ? () => setPosition({ key, index: index - 1 }) : undefined,
    next: end < all.length ? () => setPosition({ key, index: index + 1 }) : undefined,
  };
}

export function Pager({ index, previous, next }: PagerProps): VNode | null {
  const pager = useRef<HTMLDivElement>(null);
  if (!previous && !next) return null;
  const button = (text: string, turn: (() => void) | undefined): VNode => (
    <button
      type="button"
      class="button"
      aria-disabled={!turn}
      onClick={() => {
        if (turn) pager.current?.parentElement?.scrollIntoView({ block: 'start' });
        turn?.();
      }}
    >
      {text}
    </button>
  );
  return (
    <div ref={pager} class="pager row">
      <span class="muted" role="status">
        Page {index + 1}
      </span>
      {button('Previous', previous)}
      {button('Next', next)}
    </div>
  );
}

export function PagedTable<T>({ paged, ...table }: TableProps<T> & { paged: Paged<T> }): VNode {
  return (
    <>
      <When loaded={paged}>{({ items }) => <Table {...table} rows={items} />}</When>
      <Pager {...paged} />
    </>
  );
}
