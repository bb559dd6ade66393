import type { VNode } from 'preact';
import type { PolicyView } from '../../../../../shared/features/policies/index.ts';
import { withQuery } from '../../lib/api.ts';
import { useSession, useTenant, useTypeLabel } from '../../lib/context.ts';
import { useQuery } from '../../lib/router.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Badge } from '../../ui/badge.tsx';
import { ViewDialog } from '../../ui/dialog.tsx';
import { Filter } from '../../ui/fields.tsx';
import { Card, Time } from '../../ui/layout.tsx';
import { Problems } from '../../ui/parts.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { StartButton } from './overview.tsx';
import { Versions } from './versions.tsx';

const PRESENCE = [
  ['', 'In the tenant'],
  ['true', 'Removed'],
] as const;

export function Policies(): VNode {
  const path = `${useTenant().path}/policies`;
  const filters = { collection: useQuery('collection'), removed: useQuery('removed') };
  const paged = usePaged<PolicyView>(withQuery(path, filters));
  const types = [...useSession().policyTypes].toSorted((a, b) => a[1].localeCompare(b[1]));
  const typeLabel = useTypeLabel();
  return (
    <Card
      actions={
        <>
          <Filter label="Type" name="collection" options={[['', 'Any'], ...types]} />
          <Filter label="Show" name="removed" options={PRESENCE} />
          <StartButton type="policy.sync">Sync now</StartButton>
        </>
      }
    >
      <PagedTable
        label="Policies"
        paged={paged}
        keyOf={({ id }) => id}
        empty="No sync has found such a policy."
        columns={{
          Policy: (policy) => (
            <ViewDialog title={policy.name}>
              <Problems problems={policy.problems} />
              <Versions policyPath={`${path}/${policy.id}`} />
            </ViewDialog>
          ),
          Type: ({ collection }) => typeLabel(collection),
          'Scope tags': ({ scope_tags }) => scope_tags.map(({ id, name }) => name ?? id).join(', '),
          Version: ({ version, complete }) => (complete ? version : <Badge state="incomplete" />),
          Changed: ({ updated_at }) => <Time at={updated_at} />,
        }}
      />
    </Card>
  );
}
