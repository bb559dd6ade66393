// Runs the cutover backfill on the new deployment. Only a failed run fails the deployment.
import { randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { azdToken, requiredVariable, runHook } from './azd.ts';
import { patientFetch } from './patient-fetch.ts';

interface Run {
  id: string;
  status: string;
  outcome: string;
  reason_code: string | null;
  message: string | null;
  result: Record<string, unknown> | null;
}

interface ReportPage {
  items: { legacy_id: string | null; name: string | null; result: string; message: string }[];
  next_cursor: string | null;
}

const LEGACY_TABLES = ['tenants', 'provider_connections', 'provider_credentials'];
const POLL_MS = 1000;
const LONGEST_WAIT_MS = 45 * 60_000;

/** Without a legacy export, the backfill only repairs the defaults of the tenants it has. */
async function backfillForm(): Promise<FormData> {
  const { TENANTOPS_LEGACY_DIR: folder, TENANTOPS_LEGACY_APP_KEY: appKey } = process.env;
  const form = new FormData();
  form.set('dry_run', 'false');
  if (appKey) form.set('app_key', appKey);
  if (!folder) return form;
  const files = (await readdir(folder)).filter((file) => LEGACY_TABLES.includes(parse(file).name));
  if (files.length === 0) {
    throw new Error(`${folder} holds no export named ${LEGACY_TABLES.join(', ')}.`);
  }
  for (const file of files) {
    form.append(parse(file).name, new Blob([await readFile(join(folder, file))]), file);
  }
  return form;
}

await runHook(async () => {
  const apiUrl = requiredVariable('TENANTOPS_API_URL');
  const token =
    process.env.TENANTOPS_TOKEN ||
    azdToken(`api://${requiredVariable('TENANTOPS_API_CLIENT_ID')}/.default`);
  const headers = { authorization: `Bearer ${token}`, 'idempotency-key': randomUUID() };
  const call = async <T>(path: string, body?: FormData): Promise<T> => {
    const init = { method: body ? 'POST' : 'GET', headers, body };
    // Until the new package has loaded, its routes give 404.
    return (await (await patientFetch(apiUrl + path, init, [404])).json()) as T;
  };

  let run = await call<Run>('/backfill', await backfillForm());
  const runPath = `/workspaces/platform/runs/${run.id}`;
  const deadline = Date.now() + LONGEST_WAIT_MS;
  while (run.status !== 'completed') {
    if (Date.now() > deadline)
      return console.log(`The backfill is still running: ${apiUrl}${runPath}`);
    await sleep(POLL_MS);
    run = await call<Run>(runPath);
  }

  for (let query: string | null = ''; query !== null;) {
    const page: ReportPage = await call(`${runPath}/items?limit=200${query}`);
    for (const { legacy_id, name, result, message } of page.items) {
      console.log(`${result.padEnd(22)} ${name ?? legacy_id ?? '(unnamed)'}: ${message}`);
    }
    query = page.next_cursor && `&cursor=${encodeURIComponent(page.next_cursor)}`;
  }
  console.log(`Backfill ${run.id}: ${run.outcome}. ${run.message ?? ''}`);
  console.log(JSON.stringify(run.result ?? {}));
  if (run.outcome === 'failed') throw new Error(`The backfill failed (${run.reason_code}).`);
});
