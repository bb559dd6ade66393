import { type Command, Option } from 'commander';
import type { ConnectionView } from '../../../shared/connections/replies.ts';
import { withExamples } from '../options.ts';
import { readSecret, refuseSecretFlags } from '../secrets.ts';
import { Session, tenantPath } from '../session.ts';

interface CredentialFlags {
  clientId: string;
  secretFile?: string;
  pemFile?: string;
  federated?: true;
  expires?: string;
}

function withCredentialOptions(command: Command): Command {
  return refuseSecretFlags(command, ['--client-secret', '--secret', '--pem'], '--secret-file')
    .requiredOption('--client-id <id>', "the app registration's client id")
    .option('--secret-file <file>', 'holds the client secret; else a prompt or standard input')
    .option('--expires <date>', "the secret's expiry, such as 2028-01-31")
    .addOption(
      new Option(
        '--pem-file <file>',
        'holds a private key and its certificate; - for standard input',
      ).conflicts(['secretFile', 'expires']),
    )
    .addOption(
      new Option('--federated', "sign in with the deployment's managed identity").conflicts([
        'secretFile',
        'pemFile',
        'expires',
      ]),
    );
}

async function credentialOf(flags: CredentialFlags): Promise<object> {
  const client_id = flags.clientId;
  if (flags.federated) return { type: 'federated', client_id };
  if (flags.pemFile !== undefined) {
    return { type: 'certificate', client_id, pem: await readSecret('certificate', flags.pemFile) };
  }
  const client_secret = await readSecret('client secret', flags.secretFile);
  return { type: 'client_secret', client_id, client_secret, expires_at: flags.expires };
}

async function openConnection(
  program: Command,
  tenantName: string,
  name: string | undefined,
): Promise<Pick<Session, 'api' | 'out'> & { path: string; connection: ConnectionView }> {
  const session = await Session.open(program);
  const tenant = await session.tenant(tenantName);
  const connection = await session.connection(tenant, name);
  const path = `${tenantPath(tenant)}/connections/${connection.id}`;
  return { api: session.api, out: session.out, path, connection };
}

const changes = [
  ['make-default', 'POST', '/make-default', undefined, "its provider's default"],
  ['enable', 'PATCH', '', { enabled: true }, 'enabled'],
  ['disable', 'PATCH', '', { enabled: false }, 'disabled'],
] as const;

export function addConnectionCommands(program: Command): void {
  const connections = program
    .command('connections')
    .description("manage a tenant's connections and their credentials");
  withExamples(
    connections,
    'tenantops connections add Contoso --client-id $APP_ID',
    'tenantops connections set-credential Contoso --client-id $APP_ID --verify < secret.txt',
    'tenantops connections make-default Contoso "New app"',
  );

  connections
    .command('list <tenant>')
    .description("list a tenant's connections")
    .action(async (name: string) => {
      const session = await Session.open(program);
      const path = `${tenantPath(await session.tenant(name))}/connections`;
      session.out.table(await session.api.list<ConnectionView>(path), {
        name: (one) => one.display_name,
        provider: (one) => one.provider,
        default: (one) => one.is_default,
        enabled: (one) => one.enabled,
        credential: (one) => one.credential?.type,
        expires: (one) => one.credential?.expires_at?.slice(0, 10),
        health: (one) => one.health.reason_code ?? one.health.status,
        id: (one) => one.id,
      });
    });

  type AddFlags = CredentialFlags & { name: string; provider: string; directory?: string };
  withCredentialOptions(connections.command('add <tenant>'))
    .description('add a connection; the first of a provider becomes its default')
    .option('--name <name>', 'its display name', 'Main')
    .option('--provider <name>', 'its provider', 'microsoft')
    .option('--directory <id>', "its Entra tenant id, if not the tenant's")
    .action(async (name: string, flags: AddFlags) => {
      const session = await Session.open(program);
      const tenant = await session.tenant(name);
      const added = await session.api.json('POST', `${tenantPath(tenant)}/connections`, {
        provider: flags.provider,
        display_name: flags.name,
        entra_tenant_id: flags.directory,
        credential: await credentialOf(flags),
      });
      session.out.done(added, `Added the connection ${flags.name} to ${tenant.name}.`);
    });

  withCredentialOptions(connections.command('set-credential <tenant> [connection]'))
    .description('set the credential of a connection, or of the default one')
    .option('--verify', 'keep the old credential unless Entra accepts the new one')
    .action(
      async (
        tenant: string,
        name: string | undefined,
        flags: CredentialFlags & { verify?: true },
      ) => {
        const { api, out, path, connection } = await openConnection(program, tenant, name);
        const url = `${path}/credential?verify=${flags.verify ?? false}`;
        const changed = await api.json('PUT', url, await credentialOf(flags));
        out.done(changed, `Set the credential of ${connection.display_name}.`);
      },
    );

  for (const [verb, method, suffix, body, state] of changes) {
    connections
      .command(`${verb} <tenant> <connection>`)
      .description(`make a connection ${state}`)
      .action(async (tenant: string, name: string) => {
        const { api, out, path, connection } = await openConnection(program, tenant, name);
        out.done(
          await api.json(method, path + suffix, body),
          `${connection.display_name} is ${state}.`,
        );
      });
  }

  connections
    .command('remove <tenant> <connection>')
    .description('delete a connection and its secret')
    .action(async (tenant: string, name: string) => {
      const { api, out, path, connection } = await openConnection(program, tenant, name);
      await api.bytes('DELETE', path);
      out.done({ id: connection.id }, `Deleted the connection ${connection.display_name}.`);
    });
}
