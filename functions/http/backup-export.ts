import { exportBackup } from '../../shared/features/backups/index.ts';
import { BACKUP, route, type Route } from './kit/route.ts';

export const backupExportRoutes: Route[] = [
  route({
    name: 'exportBackup',
    method: 'GET',
    path: `${BACKUP}/export`,
    summary: 'Download a backup as a zip of JSON files, with secrets masked',
    access: 'reader',
    replies: { 200: null },
    download: 'application/zip',
    conflicts: ['backup_too_large'],
    audit: 'none',
    async handle({ services, workspace, id }) {
      const backup = await services.backups.get({ workspace, id: id('backup') });
      const { kind, tenant_id, complete, item_count, created_at } = backup;
      const about = { id: backup.id, workspace, kind, tenant_id, complete, item_count, created_at };
      return {
        body: exportBackup(await services.backups.contents(backup), about),
        headers: {
          'content-type': 'application/zip',
          'content-disposition': `attachment; filename="backup-${backup.id}.zip"`,
        },
      };
    },
  }),
];
