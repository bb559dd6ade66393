import type { VNode } from 'preact';
import type { PolicyVersionView } from '../../../../../shared/features/policies/index.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Badge } from '../../ui/badge.tsx';
import { Differences } from '../../ui/differences.tsx';
import { JsonView, Time } from '../../ui/layout.tsx';
import { Empty, When } from '../../ui/states.tsx';
import { Pager } from '../../ui/table.tsx';

function VersionView({
  version,
  earlier,
}: {
  version: PolicyVersionView;
  earlier?: PolicyVersionView;
}): VNode {
  const { content, assignments } = version;
  const differences = (['content', 'assignments'] as const)
    .map((path) => ({ path, from: earlier?.[path] ?? null, to: version[path] ?? null }))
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

export function Versions({ policyPath }: { policyPath: string }): VNode {
  const paged = usePaged<PolicyVersionView>(`${policyPath}/versions?include=content`, 20);
  return (
    <>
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
