import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { PROJECT_ROOT } from '../bundles.ts';

export const CACHE = join(PROJECT_ROOT, 'node_modules/.cache/tenantops');

/** How NuGet and npm say that their registry is out of reach. */
const NO_REGISTRY = /\b(NU1301|ENOTFOUND|EAI_AGAIN|ENETUNREACH|ENOTCACHED)\b|npm error network/;

/** The machine lacks something that the check needs, which says nothing about the product. */
class Unavailable extends Error {}

/** Runs a program to its end and returns what it printed. Throws unless it succeeds. */
export async function run(
  command: string,
  args: string[],
  options: SpawnOptions = {},
): Promise<{ stdout: string; stderr: string }> {
  const child = spawn(command, args, options);
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => (printed[stream] += text));
  }
  await once(child, 'close').catch((error: NodeJS.ErrnoException) => {
    const isMissingTool = error.code === 'ENOENT' && command === 'dotnet';
    throw isMissingTool ? new Unavailable('dotnet is not installed') : error;
  });
  if (child.exitCode === 0) return printed;
  const output = printed.stdout + printed.stderr;
  if (output.includes('NETSDK1045')) throw new Unavailable('it needs the .NET 10 SDK');
  if (['dotnet', 'npm'].includes(command) && NO_REGISTRY.test(output)) {
    throw new Unavailable('the package registry cannot be reached');
  }
  throw new Error(`${[command, ...args].join(' ')} failed:\n${output}`);
}

export async function dotnet(...args: string[]): Promise<void> {
  const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };
  await run('dotnet', [...args, '--disable-build-servers'], { env });
}

/** Prints whether the check passed, failed or had to be skipped, and sets the exit code. */
export async function check(name: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
    console.log(`${name}: passed`);
  } catch (error) {
    const skipped = error instanceof Unavailable;
    const reason = error instanceof Error ? error.message : String(error);
    console.log(skipped ? `${name}: SKIPPED, because ${reason}` : `${name}: FAILED\n${reason}`);
    if (!skipped) process.exitCode = 1;
  }
}
