import type { Command } from 'commander';
import type { Workspace } from '../../../shared/core/access/workspace-store.ts';
import { withExamples } from '../options.ts';
import { Session, workspacePath } from '../session.ts';

export function addWorkspaceCommands(program: Command): void {
  const workspaces = program.command('workspaces').description('list and create workspaces');
  withExamples(workspaces, 'tenantops workspaces create acme --name "Acme Managed Services"');

  workspaces
    .command('list', { isDefault: true })
    .description('list your workspaces')
    .action(async () => {
      const { api, out } = await Session.open(program);
      out.table(await api.list<Workspace & { role: string }>('/workspaces'), {
        slug: (one) => one.slug,
        name: (one) => one.name,
        role: (one) => one.role,
      });
    });

  workspaces
    .command('create <slug>')
    .description('create a workspace, or rename one')
    .option('--name <name>', 'its display name; the slug by default')
    .action(async (slug: string, { name = slug }: { name?: string }) => {
      const { api, out } = await Session.open(program);
      out.done(
        await api.json('PUT', workspacePath(slug), { name }),
        `The workspace ${slug} is ready.`,
      );
    });
}
