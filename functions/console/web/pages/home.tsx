import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { send } from '../lib/api.ts';
import { PLATFORM, useSession } from '../lib/context.ts';
import { words } from '../lib/format.ts';
import { href, redirect, usePlace } from '../lib/router.ts';
import { placeOf, stepTarget, useStep } from '../lib/steps.ts';
import { FormDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/fields.tsx';
import type { Entered } from '../ui/form.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Notice } from '../ui/notice.tsx';
import { Table } from '../ui/table.tsx';

function VaultChecklist(): VNode {
  return (
    <div role="group" aria-label="Key Vault" tabIndex={-1} {...stepTarget('platform.check_vault')}>
      <Card title="Check that the app can reach Key Vault">
        <p>The credential may well be fine. Whoever runs this deployment should check in Azure:</p>
        <ol>
          <li>
            The setting <code>TENANTOPS_KEY_VAULT_URL</code> names the vault.
          </li>
          <li>The app's managed identity may read and write the vault's secrets.</li>
          <li>The vault's firewall or private endpoint lets the app in.</li>
        </ol>
        <p>Then start the operation again from its run.</p>
      </Card>
    </div>
  );
}

function NewWorkspace(): VNode {
  const { workspaces, reload } = useSession();
  const create = async (entered: Entered): Promise<void> => {
    const slug = entered.text('slug');
    // The same request would rename it.
    if (workspaces.some((one) => one.slug === slug)) throw new Error(`"${slug}" exists already.`);
    await send('PUT', `/workspaces/${encodeURIComponent(slug)}`, { name: entered.text('name') });
    reload();
  };
  return (
    <FormDialog
      title="New workspace"
      button={{ children: 'New workspace' }}
      submit="Create"
      onSubmit={create}
    >
      <Field label="Name" name="name" />
      <Field label="Slug" name="slug" hint="Lower-case letters, digits, - and _. It is for good." />
    </FormDialog>
  );
}

export function Home(): VNode {
  const { me, workspaces } = useSession();
  const { query } = usePlace();
  const step = useStep();
  const [first, ...others] = workspaces.filter((one) => one !== PLATFORM);
  const only = query.size === 0 && others.length === 0 ? first : undefined;
  useEffect(() => only && redirect(href(`/workspaces/${only.slug}`)), [only]);
  if (only) return <></>;
  return (
    <Page title="Workspaces" actions={me.platform_admin && <NewWorkspace />}>
      {step === 'platform.check_vault' && <VaultChecklist />}
      {step && placeOf(step) !== 'home' && (
        <Notice>This link names no tenant or run. Open a workspace and choose one.</Notice>
      )}
      {(query.has('admin_consent') || query.has('error')) && (
        <Notice title="Entra has sent you back from its consent page.">
          Only a health check on the connection shows whether consent was granted.
        </Notice>
      )}
      <Card>
        <Table
          label="Workspaces"
          rows={workspaces}
          empty={
            <>
              You are not a member of any workspace. Ask an owner to add <code>{me.oid}</code>.
            </>
          }
          columns={{
            Workspace: ({ slug, name }) => <a href={href(`/workspaces/${slug}`)}>{name}</a>,
            Slug: ({ slug }) => <code>{slug}</code>,
            'Your role': ({ role }) => words(role),
          }}
        />
      </Card>
    </Page>
  );
}
