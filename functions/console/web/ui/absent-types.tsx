import type { VNode } from 'preact';
import type { BackupView } from '../../../../shared/features/backups/index.ts';
import { useTypeLabel } from '../lib/context.ts';
import { counted } from '../lib/format.ts';
import { Card } from './layout.tsx';
import { Table } from './table.tsx';

type AbsentTypeView = Pick<
  BackupView['collections'][number],
  'collection' | 'message' | 'missing_permissions'
>;

interface GroupProps {
  title: string;
  types: readonly AbsentTypeView[];
  heading: string;
  explain: (type: AbsentTypeView) => string | undefined;
}

function Group({ title, types, heading, explain }: GroupProps): VNode | null {
  const typeLabel = useTypeLabel();
  if (types.length === 0) return null;
  return (
    <details>
      <summary>
        {title}: {counted(types.length, 'type')}
      </summary>
      <Table
        label={title}
        rows={types}
        empty={null}
        columns={{ Type: ({ collection }) => typeLabel(collection), [heading]: explain }}
      />
    </details>
  );
}

/** Folded, because nothing here needs a person. */
export function AbsentTypes({ types }: { types: readonly AbsentTypeView[] }): VNode | null {
  if (types.length === 0) return null;
  return (
    <Card>
      <Group
        title="Not available in this tenant"
        types={types.filter(({ missing_permissions }) => !missing_permissions)}
        heading="Why"
        explain={({ message }) => message}
      />
      <Group
        title="Could also be protected"
        types={types.filter(({ missing_permissions }) => missing_permissions)}
        heading="Needs"
        explain={({ missing_permissions }) => missing_permissions?.join(', ')}
      />
    </Card>
  );
}
