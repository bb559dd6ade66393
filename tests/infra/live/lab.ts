import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { RULES } from '../../../infra/local/standins/graph/rules/index.ts';
import {
  createCertificate,
  type StandIns,
  startStandIns,
} from '../../../infra/local/standins/index.ts';
import type { Fault } from '../../../infra/local/standins/types/faults.ts';
import type { SandboxRequest, TenantOptions } from '../../../infra/local/standins/types/sandbox.ts';
import { temporaryFolder } from '../local/start-command.ts';

const SCRIPT = join(process.env.TENANTOPS_DIST_DIR!, 'live-test.mjs');
/** Microsoft's, which all directories share and the sandbox fills in on demand. */
const CATALOGUES = ['deviceManagement/templates', 'deviceManagement/groupPolicyDefinitions'];

/** Starts the file's sandbox, and gives a function that adds a lab tenant to it. */
export function useLabs() {
  let standIns: StandIns;
  beforeAll(async () => {
    const tls = await createCertificate(process.env.TENANTOPS_TEST_TLS_DIR!);
    standIns = await startStandIns({ tls });
  });
  afterAll(() => standIns.close());

  return (options: TenantOptions = {}) => {
    const { sandbox, providerUrl } = standIns;
    const tenant = sandbox.addTenant(options);
    const { directory, entraTenantId, clientId, clientSecret } = tenant;
    const folder = temporaryFolder();
    const file = join(folder, 'lab.json');
    const data = join(folder, 'data');
    const save = (fields: object) =>
      writeFileSync(
        file,
        JSON.stringify({ entra_tenant_id: entraTenantId, client_id: clientId, ...fields }),
      );
    save({ client_secret: clientSecret });

    /** Always with `--sandbox`: without it the script would call Microsoft. */
    function start(flags = ['--confirm', entraTenantId], { onTerminal = false } = {}) {
      const pointer = ['--sandbox', providerUrl];
      const own = [...pointer, '--credential', file, '--data', data];
      const line = [process.execPath, SCRIPT, ...own, ...flags];
      const quoted = line.map((word) => `'${word}'`).join(' ');
      const [program, ...args] = onTerminal
        ? ['/usr/bin/script', '-qec', quoted, '/dev/null']
        : line;
      const env = {
        NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
        TENANTOPS_RETRY_BASE_MS: '4',
        TENANTOPS_WRITES_PER_20_SECONDS: '100000',
      };
      const child = spawn(program!, args, { cwd: folder, env });
      const seen = { out: '', err: '' };
      child.stdout.setEncoding('utf8').on('data', (text) => (seen.out += text));
      child.stderr.setEncoding('utf8').on('data', (text) => (seen.err += text));
      const ended = new Promise<typeof seen & { code: number | null }>((resolve) =>
        child.once('close', (code) => resolve({ code, ...seen })),
      );
      onTestFinished(async () => {
        child.kill();
        await ended;
      });
      return { child, seen, ended };
    }

    return {
      ...tenant,
      folder,
      data,
      save,
      start,
      run: (flags?: string[]) => start(flags).ended,
      requests: () => sandbox.requests.filter((request) => request.directory === entraTenantId),
      intercept(handler: (request: SandboxRequest) => Fault | undefined) {
        onTestFinished(
          sandbox.intercept((request) =>
            request.directory === entraTenantId ? handler(request) : undefined,
          ),
        );
      },
      /** Every object of every collection that the sandbox has, by collection. */
      snapshot() {
        const tokens = directory.objects('deviceManagement/depOnboardingSettings');
        const paths = RULES.flatMap(({ path }) => {
          if (CATALOGUES.includes(path)) return [];
          if (!path.includes('*')) return [path];
          const parents = path.startsWith('organization') ? [directory] : tokens;
          return parents.map(({ id }) => path.replace('*', id));
        });
        return Object.fromEntries(paths.map((path) => [path, directory.objects(path)]));
      },
    };
  };
}

/** The cells of a type's row in the first table, after its label. */
export function rowOf(report: string, label: string) {
  const line = report.split('\n').find((one) => one.startsWith(`${label}  `));
  return line?.split(/ {2,}/).slice(1);
}
