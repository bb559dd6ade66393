import * as z from 'zod';
import { guid } from '../../shared/core/fields.ts';
import { Problem } from '../../shared/core/problem.ts';
import { pageOf } from '../../shared/core/reply-parts.ts';
import {
  type Backup,
  backupDetailSchema,
  type BackupItem,
  backupItemSchema,
  type BackupItemView,
  backupSchema,
  deleteUnlessUsed,
  itemChangeSchema,
} from '../../shared/features/backups/index.ts';
import { collectionSchema } from '../../shared/features/listing/index.ts';
import { diffSnapshots } from '../../shared/intune/compare/index.ts';
import { isComplete } from '../../shared/intune/item.ts';
import { fixedListQuery, includeContent, inOrder, pageQuery, pageReply } from './kit/paging.ts';
import type { Frozen } from './kit/replies.ts';
import { BACKUP, type Call, type Route, route, WORKSPACE } from './kit/route.ts';

function backupOf({ services, workspace, id }: Call): Promise<Backup> {
  return services.backups.get({ workspace, id: id('backup') });
}

/** Secrets are masked in `content` already, and their sealed values are never shown. */
function itemView(item: BackupItem, withContent: boolean): Frozen<BackupItemView> {
  const { id, collection, sourceId, name, problems, content, assignments } = item;
  const summary = {
    id,
    collection,
    source_id: sourceId,
    name,
    complete: isComplete(item),
    problems,
  };
  return withContent ? { ...summary, content, assignments } : summary;
}

export const backupRoutes: Route[] = [
  route({
    name: 'listBackups',
    method: 'GET',
    path: `${WORKSPACE}/backups`,
    summary: 'List backups and imports, newest first',
    access: 'reader',
    query: pageQuery.extend({ tenant_id: guid.optional() }),
    replies: { 200: pageOf(backupSchema) },
    audit: 'none',
    handle: (call) =>
      pageReply(call, (page) =>
        call.services.backups.page(call.workspace, call.query.tenant_id, page),
      ),
  }),
  route({
    name: 'getBackup',
    method: 'GET',
    path: BACKUP,
    summary: 'Read a backup, with the names of the objects that its items refer to',
    access: 'reader',
    replies: { 200: backupDetailSchema },
    audit: 'none',
    async handle(call) {
      const backup = await backupOf(call);
      const { references } = await call.services.backups.manifest(backup);
      return { jsonBody: { ...backup, references } };
    },
  }),
  route({
    name: 'listBackupItems',
    method: 'GET',
    path: `${BACKUP}/items`,
    summary: "List a backup's items",
    access: 'reader',
    query: pageQuery.extend({ collection: collectionSchema.optional(), include: includeContent }),
    replies: { 200: pageOf(backupItemSchema) },
    audit: 'none',
    async handle(call) {
      const backup = await backupOf(call);
      return pageReply(
        call,
        (page) => call.services.backups.itemPage(backup, call.query.collection, page),
        (item) => itemView(item, call.query.include === 'content'),
      );
    },
  }),
  route({
    name: 'deleteBackup',
    method: 'DELETE',
    path: BACKUP,
    summary: 'Delete a backup that no run is using',
    access: 'owner',
    replies: { 204: null },
    conflicts: ['backup_in_use'],
    audit: ['backup.deleted'],
    async handle(call) {
      const { services, actor } = call;
      const backup = await backupOf(call);
      const user = await deleteUnlessUsed(services, backup, actor, 'backup.deleted');
      if (user)
        throw new Problem(409, 'backup_in_use', `Run ${user} is using the backup.`, {
          run_id: user,
        });
      return { status: 204 };
    },
  }),
  route({
    name: 'diffBackups',
    method: 'GET',
    path: `${WORKSPACE}/diff`,
    summary: 'What differs between two backups',
    access: 'reader',
    query: z.object({ from: guid, to: guid, ...fixedListQuery.shape }),
    replies: { 200: pageOf(itemChangeSchema) },
    conflicts: ['backup_too_large'],
    audit: 'none',
    async handle(call) {
      const { services, workspace, query } = call;
      const read = async (id: string): ReturnType<typeof services.backups.contents> =>
        services.backups.contents(await services.backups.get({ workspace, id }));
      const [from, to] = await Promise.all([read(query.from), read(query.to)]);
      const hasSealed = [...from.items, ...to.items].some(({ secrets }) => secrets.length > 0);
      const sealer = hasSealed ? await services.sealingKeys.sealer(workspace) : undefined;
      return pageReply(call, inOrder(diffSnapshots(from, to, sealer)));
    },
  }),
];
