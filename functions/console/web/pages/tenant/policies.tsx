import type { VNode } from 'preact';
import { withQuery } from '../../lib/api.ts';
import { useSession, useTenant, useTypeLabel } from '../../lib/context.ts';
import { useQuery } from '../../lib/router.ts';
import { usePaged } from '../../lib/use-load.ts';
import type { ItemProblem, Json } from '../../lib/wire.ts';
import { Badge } from '../../ui/badge.tsx';
import { ViewDialog } from '../../ui/dialog.tsx';
import { Differences } from '../../ui/differences.tsx';
import { Filter } from '../../ui/fields.tsx';
import { Card, JsonView, Time } from '../../ui/layout.tsx';
import { Problems } from '../../ui/parts.tsx';
import { Empty, When } from '../../ui/states.tsx';
import { PagedTable, Pager } from '../../ui/table.tsx';
import { StartButton } from './overview.tsx';

interface Policy {
  id: string;
  collection: string;
  name: string;
  version: number;
  scope_tags: { id: string; name: string | null }[];
  complete: boolean;
  problems: ItemProblem[];
  updated_at: string;
}

interface Version {
  version: number;
  change: string;
  content: Json;
  assignments: Json;
  created_at: string;
}

function VersionView({ version, earlier }: { version: Version; earlier?: Version }): VNode {
  const { content, assignments } = version;
  const differences = (['content', 'assignments'] as const)
    .map((path) => ({ path, from: earlier?.[path] ?? null, to: version[path] }))
    .filter(({ from, to }) => JSON.stringify(from) !== JSON.stringify(to));
  return (
    <div class="stack tight">
      <div class="row">
        <h3>Version {version.version}</h3> <Badge state={version.change} />
        <Time at={version.created_at} />
      </div>
      {content && earlier?.content && (
        <Differences
          differences={differences}
          sides={[`Version ${earlier.version}`, `Version ${version.version}`]}
        />
      )}
      {content && (
        <details open={!earlier && version.version === 1}>
          <summary>The whole version</summary>
          <JsonView value={{ content, assignments }} />
        </details>
      )}
    </div>
  );
}

function Versions({ policy }: { policy: Policy }): VNode {
  const path = `${useTenant().path}/policies/${policy.id}/versions?include=content`;
  const paged = usePaged<Version>(path, 20);
  return (
    <>
      <Problems problems={policy.problems} />
      <When loaded={paged}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty>It has never been read whole, so it has no version.</Empty>
          ) : (
            items.map((one, index) => (
              <VersionView key={one.version} version={one} earlier={items[index + 1]} />
            ))
          )
        }
      </When>
      <Pager {...paged} />
    </>
  );
}

const PRESENCE = [
  ['', 'In the tenant'],
  ['true', 'Removed'],
] as const;

export function Policies(): VNode {
  const filters = { collection: useQuery('collection'), removed: useQuery('removed') };
  const paged = usePaged<Policy>(withQuery(`${useTenant().path}/policies`, filters));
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
              <Versions policy={policy} />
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
