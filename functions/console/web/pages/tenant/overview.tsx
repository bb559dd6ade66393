import type { VNode } from 'preact';
import type { LinkKey } from '../../../../../shared/core/links.ts';
import type { RunView } from '../../../../../shared/runs/replies.ts';
import { useTenant, useWorkspace } from '../../lib/context.ts';
import { isActive, operationRole, startAndShow } from '../../lib/operations.ts';
import { href } from '../../lib/router.ts';
import { stepTarget, useStep } from '../../lib/steps.ts';
import { usePaged } from '../../lib/use-load.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notice.tsx';
import { RunTable } from '../runs/runs.tsx';
import { Connections } from './connections.tsx';
import { Onboarding } from './onboarding.tsx';

export function StartButton(props: { type: string; step?: LinkKey; children: string }): VNode {
  const { path } = useTenant();
  const { type, ...button } = props;
  return (
    <Button {...button} needs={operationRole(type)} onClick={() => startAndShow(path, { type })} />
  );
}

/** These steps are taken at Microsoft, so the console says how and offers what comes after. */
function OutsideStep(): VNode | null {
  const step = useStep();
  const { id } = useTenant();
  const { path } = useWorkspace();
  if (step === 'tenant.check_licence') {
    return (
      <Notice title="Check the tenant's licences">
        <p>
          In the Microsoft 365 admin center, under Billing, the directory needs an active
          subscription that includes Intune and the feature that the run names.
        </p>
        <div class="row">
          <StartButton type="provider.health_check" step={step}>
            Check the licence again
          </StartButton>
        </div>
      </Notice>
    );
  }
  if (step !== 'tenant.review_approvals') return null;
  return (
    <Notice title="Ask an Intune approver to decide">
      <p>
        An approver finds the requests in the Intune admin center, under Tenant administration and
        Multi Admin Approval. A run that is still waiting goes on by itself. One that has ended must
        be started again.
      </p>
      <div class="row">
        <a class="button" href={href(`${path}/runs?tenant=${id}`)} {...stepTarget(step)}>
          See the tenant's runs
        </a>
      </div>
    </Notice>
  );
}

export function Overview(): VNode {
  const { path } = useWorkspace();
  const runs = usePaged<RunView>(`${path}/runs?tenant_id=${useTenant().id}`, 10, isActive);
  return (
    <>
      <OutsideStep />
      <div class="row" role="group" aria-label="Start an operation">
        <StartButton type="backup.create" step="backup.create">
          Back up now
        </StartButton>
        <StartButton type="policy.sync">Sync policies</StartButton>
        <StartButton type="inventory.sync">Sync devices and apps</StartButton>
        <StartButton type="provider.health_check">Check health</StartButton>
        <Onboarding />
      </div>
      <Connections />
      <Card title="Runs">
        <RunTable paged={runs} empty="Nothing has run for this tenant yet." />
      </Card>
    </>
  );
}
