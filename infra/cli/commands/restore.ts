import { createInterface } from 'node:readline';
import { type Command, Option } from 'commander';
import type { TenantView } from '../../../shared/connections/replies.ts';
import type { RunView } from '../../../shared/runs/replies.ts';
import { describeRun, exitCodes, follow, type Report, withItems } from '../follow-run.ts';
import {
  BACKUP_HELP,
  collectionOption,
  connectionOption,
  repeatable,
  withExamples,
} from '../options.ts';
import { linesOf, printable } from '../output.ts';
import { asGuid, Session } from '../session.ts';
import { differenceLine } from './diff.ts';
import { startOperation } from './run.ts';

interface Flags {
  from?: string;
  plan?: string;
  collection?: string[];
  item?: string[];
  map?: string[];
  skipAssignments?: true;
  connection?: string;
  preview?: true;
  confirm?: string;
}

/** A source's name may hold "=", and a target's id does not. */
function mappingOf(pair: string): [string, string] {
  const [, source, target] = /^(.+)=([^=]+)$/.exec(pair) ?? [];
  if (source && target) return [source, target];
  throw new Error(`--map takes source=target, and "${pair}" is not that.`);
}

async function previewOf(session: Session, tenant: TenantView, flags: Flags): Promise<RunView> {
  if (flags.from !== undefined) {
    const parameters = {
      mappings: flags.map && Object.fromEntries(flags.map.map(mappingOf)),
      backup_id: (await session.backup(flags.from)).id,
      collections: flags.collection,
      item_ids: flags.item,
      assignments: flags.skipAssignments && 'skip',
    };
    return startOperation(session, tenant, 'restore.preview', parameters, flags.connection);
  }
  const id = asGuid(flags.plan ?? '');
  if (!id) throw new Error("Give a backup with --from, or a preview's plan_id with --plan.");
  // A plan has the id of the run that made it.
  const run = await session.api.json<RunView>('GET', `${await session.workspace()}/runs/${id}`);
  if ('backup_id' in run.parameters && run.tenant_id === tenant.id) return run;
  throw new Error(`${id} is not a plan for ${tenant.name}.`);
}

function describePlan({ items = [], ...run }: Report): string {
  const entries = items
    .filter(({ action, problems = [] }) => action !== 'unchanged' || problems.length > 0)
    .map(({ action, name, collection, problems = [], differences = [] }) =>
      linesOf(
        `${action}: ${name} (${collection})`,
        ...problems.map(
          ({ code, message }) => `    ${code === 'caution' ? 'Caution: ' : ''}${message}`,
        ),
        ...differences.filter((one) => typeof one !== 'string').map(differenceLine),
      ),
    );
  return [...entries, describeRun(run)].join('\n');
}

/** Ctrl-C and Ctrl-D give an empty answer. */
function askName(tenant: TenantView): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once('close', () => resolve(''));
    terminal.question(`To write to it, type the name ${printable(tenant.name)}: `, (answer) => {
      resolve(answer);
      terminal.close();
    });
  });
}

function checkConfirmed(tenant: TenantView, typed: string): void {
  if (typed.trim().normalize() === tenant.name.normalize()) return;
  throw new Error(`That is not the tenant's name, ${tenant.name}. Nothing was written.`);
}

async function restore(session: Session, name: string, flags: Flags): Promise<void> {
  const tenant = await session.tenant(name);
  if (flags.confirm !== undefined) checkConfirmed(tenant, flags.confirm);
  else if (!flags.preview && !process.stdin.isTTY) {
    throw new Error("Without a terminal, give the tenant's name with --confirm, or use --preview.");
  }
  const planned = await follow(session, await previewOf(session, tenant, flags));
  const preview = await withItems(session, planned);
  const plan_id = preview.result?.plan_id;
  if (flags.preview || !plan_id || preview.outcome === 'failed') {
    session.out.result({ preview, restore: null }, () => describePlan(preview));
    process.exitCode = exitCodes[preview.outcome];
    return;
  }
  console.error(`${describePlan(preview)}\n`);
  if (flags.confirm === undefined) checkConfirmed(tenant, await askName(tenant));
  // What was previewed through one connection is written through the same.
  const connection = flags.connection ?? preview.context.provider_connection_id ?? undefined;
  const started = await startOperation(session, tenant, 'restore.execute', { plan_id }, connection);
  const report = await withItems(session, await follow(session, started));
  session.out.result({ preview, restore: report }, () => describeRun(report));
  process.exitCode = exitCodes[report.outcome];
}

export function addRestoreCommand(program: Command): void {
  const selection = ['from', 'collection', 'item', 'map', 'skipAssignments'];
  const command = program
    .command('restore')
    .description("preview a restore, and carry it out once you have typed the tenant's name")
    .argument('<tenant>', 'the tenant to write to')
    .option('--from <backup>', BACKUP_HELP)
    .addOption(new Option('--plan <id>', "an earlier preview's plan").conflicts(selection))
    .addOption(collectionOption())
    .addOption(repeatable('--item <id>', 'only this item of the backup'))
    .addOption(repeatable('--map <source=target>', "a source's id or name, and the target's id"))
    .option('--skip-assignments', 'leave assignments alone')
    .addOption(connectionOption())
    .addOption(new Option('--preview', 'show the plan and write nothing').conflicts('confirm'))
    .option('--confirm <name>', "the tenant's name, in place of the question")
    .action(async (name: string, flags: Flags) =>
      restore(await Session.open(program), name, flags),
    );
  withExamples(
    command,
    'tenantops restore Contoso --from Contoso~1',
    'tenantops restore Fabrikam --from Contoso --skip-assignments --preview',
    'tenantops restore Fabrikam --plan $PLAN_ID --confirm Fabrikam',
  );
}
