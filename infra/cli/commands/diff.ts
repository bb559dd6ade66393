import type { Command } from 'commander';
import type { Json } from '../../../shared/core/json.ts';
import type { ItemChangeView } from '../../../shared/features/backups/index.ts';
import type { Difference } from '../../../shared/intune/compare/diff-values.ts';
import { BACKUP_HELP, withExamples } from '../options.ts';
import { linesOf } from '../output.ts';
import { Session } from '../session.ts';

const BACKUPS_DIFFER = 6;
const MAX_VALUE_LENGTH = 200;

function shown(value: Json): string {
  const text = JSON.stringify(value);
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
}

export function differenceLine({ path, from, to }: Difference): string {
  return `    ${path}: ${shown(from)} → ${shown(to)}`;
}

function describe({ change, name, collection, note, differences }: ItemChangeView): string {
  const lines = [`${change}: ${name} (${collection})`, note && `    ${note}`];
  return linesOf(...lines, ...differences.map(differenceLine));
}

export function addDiffCommand(program: Command): void {
  const command = program
    .command('diff')
    .description('show what differs between two backups')
    .argument('<from>', BACKUP_HELP)
    .argument('<to>', 'likewise')
    .option('--exit-code', `exit with ${BACKUPS_DIFFER} unless they are known to be equal`)
    .action(async (from: string, to: string, { exitCode }: { exitCode?: true }) => {
      const session = await Session.open(program);
      const query = { from: (await session.backup(from)).id, to: (await session.backup(to)).id };
      const changes = await session.list<ItemChangeView>('/diff', query);
      session.out.result(changes, () => changes.map(describe).join('\n') || 'No differences.');
      if (exitCode && changes.length > 0) process.exitCode = BACKUPS_DIFFER;
    });
  withExamples(command, 'tenantops diff Contoso~1 Contoso', 'tenantops diff Contoso Fabrikam');
}
