import type { VNode } from 'preact';
import type { BackupView, ItemChangeView } from '../../../../../shared/features/backups/index.ts';
import { withQuery } from '../../lib/api.ts';
import { useTypeLabel, useWorkspace } from '../../lib/context.ts';
import { href, setQuery, useQuery } from '../../lib/router.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Badge } from '../../ui/badge.tsx';
import { Differences } from '../../ui/differences.tsx';
import { Select } from '../../ui/fields.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Empty, When } from '../../ui/states.tsx';
import { Pager } from '../../ui/table.tsx';
import { useBackupChoices, useBackupName } from './choices.ts';

function Changes({ from, to }: { from: string; to: string }): VNode {
  const paged = usePaged<ItemChangeView>(withQuery(`${useWorkspace().path}/diff`, { from, to }));
  const typeLabel = useTypeLabel();
  const card = (
    { collection, name, change, differences, note }: ItemChangeView,
    index: number,
  ): VNode => (
    <Card key={index}>
      <div class="row">
        <Badge state={change} />
        <h2>{name}</h2>
        <span class="muted">{typeLabel(collection)}</span>
      </div>
      {note && <p>{note}</p>}
      {differences.length > 0 && <Differences differences={differences} sides={['From', 'To']} />}
    </Card>
  );
  return (
    <>
      <When loaded={paged}>
        {({ items }) =>
          items.length > 0 ? items.map(card) : <Notice tone="good">Nothing differs.</Notice>
        }
      </When>
      <Pager {...paged} />
    </>
  );
}

function backupBefore(backups: readonly BackupView[], id: string): string {
  const later = backups.find((one) => one.id === id);
  const isEarlier = ({ kind, tenant_id, created_at }: BackupView): boolean =>
    kind === 'backup' && tenant_id === later?.tenant_id && created_at < later.created_at;
  return backups.find(isEarlier)?.id ?? '';
}

export function Diff(): VNode {
  const { path } = useWorkspace();
  const [named, to] = [useQuery('from'), useQuery('to')];
  const loaded = useBackupChoices([to, named]);
  const nameOf = useBackupName();
  const from = named || backupBefore(loaded.value ?? [], to);
  const swap = from && to && (
    <a class="button" href={href(withQuery(`${path}/diff`, { from: to, to: from }))}>
      Swap the sides
    </a>
  );
  return (
    <Page title="Compare backups" trail={[['Backups', `${path}/backups`]]} actions={swap}>
      <When loaded={loaded}>
        {(backups) => {
          const options = [
            ['', 'Choose…'] as const,
            ...backups.map((one) => [one.id, nameOf(one)] as const),
          ];
          return (
            <>
              <div class="columns">
                <Select
                  label="From"
                  options={options}
                  value={from}
                  onChange={(id) => setQuery('from', id)}
                />
                <Select
                  label="To"
                  options={options}
                  value={to}
                  onChange={(id) => setQuery('to', id)}
                />
              </div>
              {from && to ? <Changes from={from} to={to} /> : <Empty>Choose two backups.</Empty>}
            </>
          );
        }}
      </When>
    </Page>
  );
}
