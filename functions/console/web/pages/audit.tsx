import type { VNode } from 'preact';
import type { AuditEntryView } from '../../../../shared/core/access/replies.ts';
import { useWorkspace } from '../lib/context.ts';
import { textOf, words } from '../lib/format.ts';
import { usePaged } from '../lib/use-load.ts';
import { Card, Page, Time } from '../ui/layout.tsx';
import { TenantLink, Who } from '../ui/parts.tsx';
import { PagedTable } from '../ui/table.tsx';

function detailsOf({ target, details = {} }: AuditEntryView): string {
  // The details and the tenant say enough of other targets.
  const named =
    ['member', 'backup'].includes(target.type) || Object.keys(details).length === 0
      ? { [target.type]: target.id }
      : {};
  return Object.entries({ ...details, ...named })
    .filter(([, value]) => value !== null)
    .map(([key, value]) => `${words(key)}: ${textOf(value) || JSON.stringify(value)}`)
    .join(' · ');
}

export function Audit(): VNode {
  const paged = usePaged<AuditEntryView>(`${useWorkspace().path}/audit`);
  return (
    <Page title="Audit" lead="Who changed what, newest first.">
      <Card>
        <PagedTable
          label="Audit trail"
          paged={paged}
          empty="Nothing has been changed yet."
          columns={{
            Change: ({ action }) => words(action),
            Tenant: ({ tenant_id }) => <TenantLink id={tenant_id} />,
            By: ({ actor }) => <Who actor={actor} />,
            When: ({ created_at }) => <Time at={created_at} />,
            Details: (entry) => <p class="muted">{detailsOf(entry)}</p>,
          }}
        />
      </Card>
    </Page>
  );
}
