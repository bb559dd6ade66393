/** `npm run test:live`. See docs/live-test.md. */
import { resolve } from 'node:path';
import { Command } from 'commander';
import { linesOf } from '../cli/output.ts';
import { confirmTenant } from './confirm.ts';
import { readCredentialFile } from './credential-file.ts';
import { messageOf } from './findings.ts';
import { start } from './start.ts';

interface Flags {
  credential: string;
  confirm?: string;
  data?: string;
  sandbox?: string;
}

/** npm runs a script in the project's folder, wherever the user is. */
function fromUsersFolder(path: string): string {
  return resolve(process.env.INIT_CWD ?? '.', path);
}

function sandboxOf({ sandbox }: Flags): string | undefined {
  if (sandbox === undefined) return undefined;
  const url = URL.parse(sandbox);
  // The credential is sent there, so it can only be this machine.
  if (url?.protocol !== 'https:' || !['127.0.0.1', 'localhost'].includes(url.hostname))
    throw new Error('--sandbox must be an https:// URL on 127.0.0.1. Nothing was started.');
  return url.origin;
}

const command = new Command('npm run test:live --')
  .description('back a lab tenant up, then create, read back and remove a sample of each type')
  .requiredOption('--credential <file>', "JSON with the tenant's id and the app's credential")
  .option('--confirm <tenant id>', "the tenant's id, in place of the question")
  .option('--data <dir>', 'where each run gets its folder (default: .tenantops/live-test)')
  .option('--sandbox <url>', 'call this sandbox on loopback, and not Microsoft');

try {
  const flags = command.parse().opts<Flags>();
  const sandbox = sandboxOf(flags);
  const lab = await readCredentialFile(fromUsersFolder(flags.credential));
  await confirmTenant(lab.directoryId, flags.confirm);
  const data = flags.data ? fromUsersFolder(flags.data) : resolve('.tenantops/live-test');
  process.exitCode = (await start(lab, data, sandbox)) ? 0 : 1;
} catch (error) {
  console.error(linesOf(`error: ${messageOf(error)}`));
  process.exitCode = 1;
}
