import {
  BrowserAuthError,
  BrowserAuthErrorCodes,
  CacheLookupPolicy,
  createStandardPublicClientApplication,
} from '@azure/msal-browser';
import type { EntraSignIn } from '../../config.ts';
import type { Identity } from './identity.ts';

/** Signs in by redirect, with PKCE. It uses no frame or pop-up, which the page's policy forbids. */
export async function entraIdentity({
  client_id,
  authority,
  scope,
}: EntraSignIn): Promise<Identity> {
  const msal = await createStandardPublicClientApplication({
    auth: {
      clientId: client_id,
      authority,
      knownAuthorities: [new URL(authority).host],
      redirectUri: `${location.origin}/console/`,
    },
  });
  const account = (await msal.handleRedirectPromise())?.account ?? msal.getAllAccounts()[0];
  const scopes = [scope];
  let renewal: Promise<void> | undefined;
  return {
    isSignedIn: account !== undefined,
    async token() {
      const cacheLookupPolicy = CacheLookupPolicy.AccessTokenAndRefreshToken;
      try {
        return (await msal.acquireTokenSilent({ account, scopes, cacheLookupPolicy })).accessToken;
      } catch (error) {
        const { noNetworkConnectivity, postRequestFailed } = BrowserAuthErrorCodes;
        const isOffline =
          error instanceof BrowserAuthError &&
          [noNetworkConnectivity, postRequestFailed].includes(error.errorCode);
        if (!isOffline) await (renewal ??= msal.acquireTokenRedirect({ account, scopes }));
        throw error;
      }
    },
    signIn: () => msal.loginRedirect({ scopes, prompt: 'select_account' }),
    signOut: () => msal.logoutRedirect({ account }),
  };
}
