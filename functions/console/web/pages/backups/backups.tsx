import type { VNode } from 'preact';
import type { BackupView } from '../../../../../shared/features/backups/index.ts';
import { download, withQuery } from '../../lib/api.ts';
import { useWorkspace } from '../../lib/context.ts';
import { dateTime } from '../../lib/format.ts';
import { href, useQuery } from '../../lib/router.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Filter } from '../../ui/fields.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { TenantLink, useTenantOptions } from '../../ui/parts.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { KINDS } from './choices.ts';
import { ImportZone } from './import.tsx';

export function Backups(): VNode {
  const { path } = useWorkspace();
  const paged = usePaged<BackupView>(
    withQuery(`${path}/backups`, { tenant_id: useQuery('tenant') }),
  );
  const tenants = [['', 'Any'] as const, ...useTenantOptions()];
  return (
    <Page title="Backups" lead="Open one to browse it or to restore from it.">
      <ImportZone />
      <Card actions={<Filter label="Tenant" name="tenant" options={tenants} />}>
        <PagedTable
          label="Backups, newest first"
          paged={paged}
          keyOf={({ id }) => id}
          empty="No backups yet. Take one from a tenant's page, or import files."
          columns={{
            Taken: ({ id, created_at }) => (
              <a href={href(`${path}/backups/${id}`)}>{dateTime(created_at)}</a>
            ),
            Tenant: ({ tenant_id }) => <TenantLink id={tenant_id} />,
            Kind: ({ kind }) => KINDS[kind],
            Objects: ({ item_count }) => item_count.toLocaleString('en'),
            State: ({ complete }) => <Badge state={complete ? 'complete' : 'incomplete'} />,
            Actions: ({ id }) => (
              <div class="row">
                <a class="button quiet" href={href(`${path}/diff?to=${id}`)}>
                  Compare
                </a>
                <Button kind="quiet" onClick={() => download(`${path}/backups/${id}/export`)}>
                  Export
                </Button>
              </div>
            ),
          }}
        />
      </Card>
    </Page>
  );
}
