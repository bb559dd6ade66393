import { createInterface } from 'node:readline';
import { guid } from '../../shared/core/fields.ts';

/** It does not show the id, which would make typing it no check. Ctrl-C and Ctrl-D give ''. */
function ask(): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once('close', () => resolve(''));
    terminal.question("This creates and deletes objects. Type the lab tenant's id: ", (answer) => {
      resolve(answer);
      terminal.close();
    });
  });
}

/** Throws unless the flag, or else the answer to a prompt, is the tenant's id. */
export async function confirmTenant(directoryId: string, flag: string | undefined): Promise<void> {
  if (flag === undefined && !process.stdin.isTTY) {
    throw new Error(
      "Without a terminal, give the tenant's id with --confirm. Nothing was started.",
    );
  }
  if (guid.safeParse(flag ?? (await ask())).data !== directoryId) {
    throw new Error("That is not the id of the credential file's tenant. Nothing was started.");
  }
}
