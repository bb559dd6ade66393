import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { bundlePath } from '../../../infra/local/bundle-path.ts';
import type { TestApp } from '../../support/app.ts';

const SCRIPT = '/usr/bin/script';

/** util-linux's `script` gives the command a terminal. */
export const hasTerminals = process.platform === 'linux' && existsSync(SCRIPT);

/** A user's shell in an empty folder. It inherits no variable, and so no Azure credential. */
export function openShell(environment: Record<string, string> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'tenantops-cli-'));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  const command = [process.execPath, bundlePath('tenantops')];

  function launch([program, ...args]: string[]) {
    const env = { PATH: join(cwd, 'bin'), HOME: cwd, ...environment };
    const child = spawn(program!, args, { cwd, env });
    onTestFinished(() => void child.kill());
    const seen = { out: '', err: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (seen.out += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (seen.err += text));
    child.stdin.on('error', () => {});
    const ended = new Promise<{ code: number | null; out: string; err: string }>((resolve) =>
      child.once('close', (code) => resolve({ code, ...seen })),
    );
    return { child, seen, ended };
  }

  const words = (line: string | string[]) => (Array.isArray(line) ? line : line.split(' '));

  function run(line: string | string[], input = '') {
    const { child, ended } = launch([...command, ...words(line)]);
    child.stdin.end(input);
    return ended;
  }

  return {
    cwd,
    run,
    async json(line: string | string[], input?: string) {
      const { code, out } = await run([...words(line), '--json'], input);
      return { code, value: JSON.parse(out) };
    },
    write(name: string, content: string | Buffer, mode = 0o600) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), content, { mode });
    },
    onTerminal(line: string) {
      const quoted = [...command, ...words(line)].map((word) => `'${word}'`).join(' ');
      const { child, seen, ended } = launch([SCRIPT, '-qec', quoted, '/dev/null']);
      return {
        ended,
        type: (text: string) => child.stdin.write(text),
        sees: (text: string) =>
          vi.waitFor(() => expect(seen.out).toContain(text), { timeout: 60_000 }),
      };
    },
  };
}

/** A shell beside the local runtime's data folder, with the workspace at this path chosen. */
export function localShell({ runtime }: TestApp, workspace?: string) {
  const shell = openShell(workspace ? { TENANTOPS_WORKSPACE: workspace.split('/')[2]! } : {});
  const local = { api_url: runtime.apiUrl, token: runtime.token };
  shell.write('.tenantops/local.json', JSON.stringify(local));
  return shell;
}
