import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { bundlePath } from '../../../infra/local/bundle-path.ts';
import { Api } from '../../support/api.ts';

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tenantops-start-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Runs `tenantops start` as a user does, in a process group of its own like a shell's job. */
export function startCommand(dataDir: string, ...flags: string[]) {
  const args = [bundlePath('tenantops'), 'start', '--port', '0', '--data', dataDir, ...flags];
  const child = spawn(process.execPath, args, { detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const exited = new Promise<number | null>((resolve) => child.once('close', resolve));
  onTestFinished(async () => {
    child.kill();
    await exited;
  });

  async function ready() {
    while (!/Ready\.|func start/.test(output)) {
      if (child.exitCode !== null) throw new Error(`tenantops start ended:\n${output}`);
      await sleep(25);
    }
    const local = JSON.parse(readFileSync(join(dataDir, 'local.json'), 'utf8'));
    return { api: new Api(local.api_url, local.token), hostPid: local.host_pid as number };
  }

  return { pid: child.pid!, exited, ready, output: () => output };
}

/** Linux only. */
export function childrenOf(pid: number) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
}

export function isAlive(pid: number) {
  const stat = `/proc/${pid}/stat`;
  // An orphan that has ended stays listed, in state Z, until something collects it.
  return existsSync(stat) && !readFileSync(stat, 'utf8').includes(') Z ');
}
