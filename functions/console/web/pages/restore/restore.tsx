import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BackupView } from '../../../../../shared/features/backups/index.ts';
import type { PreviewTerms } from '../../../../../shared/features/restore/index.ts';
import type { RunView } from '../../../../../shared/runs/replies.ts';
import { get, type List } from '../../lib/api.ts';
import { useTenant, useWorkspace } from '../../lib/context.ts';
import { counted, textOf } from '../../lib/format.ts';
import { isActive, operationRole, startAndShow } from '../../lib/operations.ts';
import { href, useQuery } from '../../lib/router.ts';
import { useStep } from '../../lib/steps.ts';
import { useGet, useLoad } from '../../lib/use-load.ts';
import { Field } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { Card } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notice.tsx';
import { When } from '../../ui/states.tsx';
import { useBackupName } from '../backups/choices.ts';
import { RunItems } from '../runs/items.tsx';
import { Figures, Verdict } from '../runs/report.tsx';
import { CancelRun } from '../runs/run.tsx';
import { Selection } from './selection.tsx';

function Stages({ current }: { current: number }): VNode {
  return (
    <ol class="stages">
      {['Select', 'Preview', 'Confirm'].map((stage, index) => (
        <li key={stage} aria-current={index === current ? 'step' : undefined}>
          {stage}
        </li>
      ))}
    </ol>
  );
}

/** As the page shows it, since that is all that anyone can type. */
const asSeen = (name: string): string =>
  name
    .normalize()
    .replaceAll(/\p{Cf}/gu, '')
    .replaceAll(/\s+/g, ' ')
    .trim();

function Confirmation({ run, onTyping }: { run: RunView; onTyping: () => void }): VNode {
  const { name, path } = useTenant();
  const [isNamed, setNamed] = useState(false);
  const { plan_id, create, update, cautions } = run.result ?? {};
  const [creates, updates] = [Number(create), Number(update)];
  if (creates + updates === 0) return <Notice>This plan has nothing to write.</Notice>;
  return (
    <Card title="Confirm the restore">
      <Form
        submit="Restore"
        kind="danger"
        needs={operationRole('restore.execute')}
        unavailable={!isNamed && "Type the tenant's name first."}
        onSubmit={() => startAndShow(path, { type: 'restore.execute', parameters: { plan_id } })}
      >
        <p>
          This creates {counted(creates, 'object')} and overwrites {counted(updates, 'object')} in{' '}
          <strong>
            <bdi>{name}</bdi>
          </strong>
          . What it overwrites is backed up first.
        </p>
        {cautions && (
          <Notice tone="warn">
            Read the caution on {counted(Number(cautions), 'object')} in the plan first.
          </Notice>
        )}
        <Field
          label="Type the tenant's name"
          onInput={(typed) => {
            setNamed(asSeen(typed) === asSeen(name));
            onTyping();
          }}
        />
      </Form>
    </Card>
  );
}

function Source({ run }: { run: RunView }): VNode {
  const path = `${useWorkspace().path}/backups/${textOf(run.parameters.backup_id)}`;
  const nameOf = useBackupName();
  const assignments = run.parameters.assignments === 'skip' ? 'without' : 'with';
  return (
    <When loaded={useGet<BackupView>(path)}>
      {(backup) => (
        <p>
          From <a href={href(path)}>{nameOf(backup)}</a>, {assignments} assignments. A preview
          writes nothing.
        </p>
      )}
    </When>
  );
}

function Preview({ id }: { id: string }): VNode {
  const tenant = useTenant();
  const loaded = useGet<RunView>(`${useWorkspace().path}/runs/${encodeURIComponent(id)}`, isActive);
  const [isConfirming, setConfirming] = useState(false);
  return (
    <>
      <div class="row spread">
        <Stages current={isConfirming ? 2 : 1} />
        {loaded.value && isActive(loaded.value) ? (
          <CancelRun run={loaded.value} onDone={loaded.reload} />
        ) : (
          <a class="button" href={href(`${tenant.path}/restore?like=${encodeURIComponent(id)}`)}>
            Change the selection
          </a>
        )}
      </div>
      <When loaded={loaded}>
        {(run) =>
          'backup_id' in run.parameters && run.tenant_id === tenant.id ? (
            <>
              {(run.outcome !== 'succeeded' || run.message) && <Verdict run={run} />}
              <Source run={run} />
              <Figures run={run} />
              <RunItems run={run} title="The plan" />
              {run.result?.plan_id && (
                <Confirmation run={run} onTyping={() => setConfirming(true)} />
              )}
            </>
          ) : (
            <Notice tone="warn">That run is not a preview for this tenant.</Notice>
          )
        }
      </When>
    </>
  );
}

/** It starts from the terms of an earlier preview: the one named, or after a link the latest. */
function Start(): VNode {
  const { path } = useWorkspace();
  const tenant = useTenant();
  const [backup_id, like, step] = [useQuery('backup'), useQuery('like'), useStep()];
  const loaded = useLoad(`${backup_id} ${like} ${step}`, async (signal): Promise<PreviewTerms> => {
    if (like)
      return (await get<RunView>(`${path}/runs/${encodeURIComponent(like)}`, { signal }))
        .parameters;
    if (!step) return { backup_id };
    const latest = `${path}/runs?tenant_id=${tenant.id}&type=restore.preview&limit=1`;
    return (await get<List<RunView>>(latest, { signal })).items[0]?.parameters ?? {};
  });
  return (
    <>
      <Stages current={0} />
      <When loaded={loaded}>{(terms) => <Selection terms={terms} />}</When>
    </>
  );
}

export function Restore(): VNode {
  const preview = useQuery('preview');
  return preview ? <Preview key={preview} id={preview} /> : <Start />;
}
