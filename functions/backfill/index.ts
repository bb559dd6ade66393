import { PLATFORM_WORKSPACE } from '../../shared/core/access/workspace-store.ts';
import { startWithUpload } from '../../shared/runs/sealed-upload.ts';
import { startRun } from '../../shared/runs/start-gate.ts';
import { route, type Route } from '../http/kit/route.ts';
import { idempotencyKeyOf, startedReply } from '../http/kit/run-reply.ts';
import { readBackfillForm } from './form.ts';
import { readExport } from './legacy/read-export.ts';
import { cutoverBackfill } from './operation.ts';

export const backfillRoutes: Route[] = [
  route({
    name: 'startBackfill',
    method: 'POST',
    path: '/backfill',
    summary: "Import the legacy system's tenants, or with no files repair default connections",
    access: 'platform-admin',
    async handle(call) {
      const { request, services, orchestrations } = call;
      const { files, appKey, dryRun } = await readBackfillForm(request);
      // The export is decrypted here and sealed again, so that the app key is never stored at all.
      const legacy = readExport(files, appKey);
      const start = {
        workspace: PLATFORM_WORKSPACE,
        operation: cutoverBackfill,
        parameters: { dry_run: dryRun },
        initiator: call.actor,
        idempotencyKey: idempotencyKeyOf(request),
      };
      const started =
        Object.keys(files).length > 0
          ? startWithUpload(services, orchestrations, start, Buffer.from(JSON.stringify(legacy)))
          : startRun(services, orchestrations, start);
      return startedReply(call, await started);
    },
  }),
];
