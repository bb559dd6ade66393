/** A stray is a password that a rotation added and never switched to, so nobody can be using it. */
import type { Connection } from '../../connections/connection.ts';
import { guid } from '../../core/fields.ts';
import type { Application, Password } from '../../microsoft/applications.ts';
import type { Run } from '../../runs/run.ts';
import type { RunServices } from '../../runs/services.ts';

const prefixOf = (run: Run): string => `tenantops ${run.context.provider_connection_id} `;

/** The name is how a password is found again when the reply that held its key id was lost. */
export function passwordName(run: Run): string {
  return prefixOf(run) + run.id;
}

async function isStray(services: RunServices, run: Run, password: Password): Promise<boolean> {
  if (!password.displayName?.startsWith(prefixOf(run))) return false;
  const id = guid.safeParse(password.displayName.slice(prefixOf(run).length)).data;
  if (id === run.id) return true;
  // Keep the password unless the result of the run that added it shows that it was never used.
  const maker = id === undefined ? undefined : await services.runs.find({ ...run, id });
  return !!maker?.result && maker.result.new_key_id !== password.keyId;
}

/** The key ids of the strays of this run and of the connection's earlier rotations. */
export async function findStrays(
  { services, run, connection }: { services: RunServices; run: Run; connection: Connection },
  application: Application,
): Promise<string[]> {
  const strays: string[] = [];
  for (const password of application.passwordCredentials) {
    const isInUse = password.keyId === connection.credential?.key_id;
    if (!isInUse && (await isStray(services, run, password))) strays.push(password.keyId);
  }
  return strays;
}
