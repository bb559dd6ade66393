import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { join } from 'node:path';
import { PROJECT_ROOT } from '../bundles.ts';

export const CACHE = join(PROJECT_ROOT, 'node_modules/.cache/tenantops');

/** How NuGet and npm say that their registry is out of reach. */
const NO_REGISTRY = /\b(NU1301|ENOTFOUND|EAI_AGAIN|ENETUNREACH|ENOTCACHED)\b|npm error network/;

/** The machine lacks something that the check needs, which says nothing about the product. */
class Unavailable extends Error {}

/** Runs a program to its end and returns what it printed. Throws unless it succeeds. */
export function run(
  command: string,
  args: string[],
  options: SpawnSyncOptions = {},
): { stdout: string; stderr: string } {
  const result = spawnSync(command, args, { ...options, encoding: 'utf8', maxBuffer: 2 ** 26 });
  if ((result.error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') {
    if (['dotnet', 'git'].includes(command)) throw new Unavailable(`${command} is not installed`);
  }
  if (result.status === 0) return result;
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}${result.error?.message ?? ''}`;
  if (output.includes('NETSDK1045')) throw new Unavailable('it needs the .NET 10 SDK');
  if (['dotnet', 'npm'].includes(command) && NO_REGISTRY.test(output)) {
    throw new Unavailable('the package registry cannot be reached');
  }
  throw new Error(`${[command, ...args].join(' ')} failed:\n${output}`);
}

export function dotnet(...args: string[]): string {
  const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };
  return run('dotnet', [...args, '--disable-build-servers'], { env }).stdout;
}

/** Prints whether the check passed, failed or had to be skipped, and sets the exit code. */
export async function check(name: string, work: () => void | Promise<void>): Promise<void> {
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
