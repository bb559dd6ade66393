import { execFileSync } from 'node:child_process';
import type { Directory } from './register-api.ts';

export function azd(...args: string[]): string {
  return execFileSync('azd', args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

/** An access token for whoever is signed in to azd. */
export function azdToken(scope: string): string {
  const reply = azd('auth', 'token', '--scope', scope, '--output', 'json');
  return (JSON.parse(reply) as { token: string }).token;
}

/** The deployer's own Entra directory. */
export function azdDirectory(): Directory {
  const graph = 'https://graph.microsoft.com';
  return { graphUrl: `${graph}/v1.0`, token: azdToken(`${graph}/.default`) };
}

export function requiredVariable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. This script is meant to be run by azd.`);
  return value;
}

/** Ends with one line and a failing exit code, not a stack trace. */
export async function runHook(hook: () => Promise<void>): Promise<void> {
  try {
    await hook();
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = 1;
  }
}
