import type { Settings } from '../../shared/core/settings.ts';
import type { EntraSignIn } from './config.ts';

type SignInSettings = Pick<
  Settings,
  'TENANTOPS_CONSOLE_CLIENT_ID' | 'TENANTOPS_API_ISSUER' | 'TENANTOPS_API_AUDIENCE'
>;

/** The console asks for a token from the issuer, and for the first audience, that the API trusts. */
export function entraSignIn(settings: SignInSettings): EntraSignIn | null {
  if (!settings.TENANTOPS_CONSOLE_CLIENT_ID) return null;
  const audience = settings.TENANTOPS_API_AUDIENCE.replace(/,.*/s, '').trim();
  const resource = audience.includes('://') ? audience.replace(/\/$/, '') : `api://${audience}`;
  return {
    client_id: settings.TENANTOPS_CONSOLE_CLIENT_ID,
    authority: settings.TENANTOPS_API_ISSUER.replace(/(\/v2\.0)?\/?$/, '')
      // The issuer of version 1 tokens is a name only. Nobody signs in there.
      .replace('//sts.windows.net/', '//login.microsoftonline.com/'),
    scope: `${resource}/access_as_user`,
  };
}
