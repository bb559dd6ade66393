import type { ComponentChildren, VNode } from 'preact';
import type { InventoryItemView } from '../../../../../shared/features/inventory/index.ts';
import { download, withQuery } from '../../lib/api.ts';
import { useTenant } from '../../lib/context.ts';
import { counted, fromNow, textOf } from '../../lib/format.ts';
import { useQuery } from '../../lib/router.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Search } from '../../ui/fields.tsx';
import { Card, Time } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { StartButton } from './overview.tsx';

interface Props {
  noun: 'device' | 'app';
  columns: Record<string, (item: InventoryItemView) => ComponentChildren>;
}

const text =
  (...fields: string[]) =>
  (item: InventoryItemView): VNode => (
    <bdi>
      {fields
        .flatMap((field) => item[field] ?? [])
        .map(String)
        .join(' ')}
    </bdi>
  );

function Inventory({ noun, columns }: Props): VNode {
  const path = withQuery(`${useTenant().path}/${noun}s`, { search: useQuery('search') });
  const paged = usePaged<InventoryItemView>(path);
  const { total = 0, synced_at } = paged.value ?? {};
  return (
    <Card
      title={synced_at ? `${counted(total, noun)}, synced ${fromNow(synced_at)}` : undefined}
      actions={
        <>
          <Search label={`Search ${noun}s`} />
          <Button onClick={() => download(withQuery(path, { format: 'csv' }))}>Export CSV</Button>
          <StartButton type="inventory.sync">Sync now</StartButton>
        </>
      }
    >
      <PagedTable
        label={`${noun}s`}
        paged={paged}
        empty={synced_at ? `No ${noun} was found.` : `The ${noun}s have not been synced yet.`}
        columns={columns}
      />
    </Card>
  );
}

export function Devices(): VNode {
  return (
    <Inventory
      noun="device"
      columns={{
        Device: text('name'),
        User: text('user_principal_name'),
        System: text('operating_system', 'os_version'),
        Model: text('manufacturer', 'model'),
        Compliance: (item) => <Badge state={textOf(item.compliance_state) || 'unknown'} />,
        'Last check-in': (item) => <Time at={textOf(item.last_check_in_at)} />,
      }}
    />
  );
}

export function Apps(): VNode {
  return (
    <Inventory
      noun="app"
      columns={{
        App: text('name'),
        Publisher: text('publisher'),
        Type: text('type'),
        Version: text('version'),
        Assigned: (item) => (item.is_assigned ? 'Yes' : 'No'),
      }}
    />
  );
}
