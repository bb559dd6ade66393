import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import password from '@inquirer/password';
import { type Command, Option } from 'commander';
import { decodeText } from '../../shared/core/files/decode-text.ts';

/** From the file; with none, or `-`, from a hidden prompt on a terminal and else standard input. */
export async function readSecret(what: string, file: string | undefined): Promise<string> {
  const isStdin = file === undefined || file === '-';
  let text: string;
  if (isStdin && process.stdin.isTTY) {
    text = await password({ message: `Enter the ${what}:` }, { output: process.stderr });
  } else {
    const reading = isStdin ? buffer(process.stdin) : readFile(file);
    // The path is not repeated, in case someone gave the secret itself in its place.
    const bytes = await reading.catch((error: NodeJS.ErrnoException) => {
      throw new Error(`The file with the ${what} cannot be read (${error.code}).`);
    });
    text = decodeText(bytes).text;
  }
  if (text.trim() === '') throw new Error(`The ${what} is empty.`);
  return text.trim();
}

/** Catches the flags that people will try, which the parser would otherwise echo with their value. */
export function refuseSecretFlags(command: Command, flags: string[], instead: string): Command {
  for (const flag of flags) {
    const option = new Option(`${flag} [value]`).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      command.error(
        `error: an argument would stay in the shell's history. Use ${instead}, or the prompt.`,
      );
    });
  }
  return command;
}
