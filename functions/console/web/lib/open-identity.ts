import type { ConsoleConfig } from '../../config.ts';
import type { Identity } from './identity.ts';

const TOKEN_KEY = 'tenantops.token';

/** Locally a token is kept for every tab, so that the links in the terminal open signed in. */
function tokenStore(): Storage {
  const isLocal = ['127.0.0.1', 'localhost', '[::1]'].includes(location.hostname);
  return isLocal ? localStorage : sessionStorage;
}

export function keepToken(token: string): void {
  tokenStore().setItem(TOKEN_KEY, token);
}

/** Takes the token of a sign-in link out of the address bar. */
export function takeLinkToken(): string | null {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token !== null) history.replaceState(null, '', location.pathname + location.search);
  return token;
}

export async function openIdentity(linkToken: string | null): Promise<Identity> {
  const reply = await fetch('/console/config.json');
  if (!reply.ok) throw new Error(`The console's settings gave status ${reply.status}.`);
  const { entra } = (await reply.json()) as ConsoleConfig;
  if (entra) return (await import('./entra.ts')).entraIdentity(entra);
  if (linkToken) keepToken(linkToken);
  return {
    isSignedIn: tokenStore().getItem(TOKEN_KEY) !== null,
    token: () => Promise.resolve(tokenStore().getItem(TOKEN_KEY) ?? ''),
    signIn: null,
    signOut() {
      tokenStore().removeItem(TOKEN_KEY);
      location.assign('/console/');
      return Promise.resolve();
    },
  };
}
