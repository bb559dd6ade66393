import { expect, test } from 'vitest';
import { entraSignIn } from '../../../functions/console/sign-in.ts';

const ENTRA = 'https://login.microsoftonline.com/directory';

test.for([
  [`${ENTRA}/v2.0`, 'app', ENTRA, 'api://app'],
  [`${ENTRA}/v2.0/`, ' app , api://app', ENTRA, 'api://app'],
  ['https://sts.windows.net/directory/', 'api://ops/', ENTRA, 'api://ops'],
  [
    'https://login.microsoftonline.us/d/v2.0',
    'app',
    'https://login.microsoftonline.us/d',
    'api://app',
  ],
])(
  'the issuer %s and audience %s give the authority and scope',
  ([issuer, audience, authority, resource]) => {
    const settings = { TENANTOPS_API_ISSUER: issuer!, TENANTOPS_API_AUDIENCE: audience! };
    expect(entraSignIn(settings)).toBeNull();
    expect(entraSignIn({ ...settings, TENANTOPS_CONSOLE_CLIENT_ID: 'console' })).toEqual({
      client_id: 'console',
      authority,
      scope: `${resource}/access_as_user`,
    });
  },
);
