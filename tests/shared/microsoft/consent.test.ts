import { expect, it } from 'vitest';
import { consentUrl } from '../../../shared/microsoft/consent.ts';

const connection: any = { id: 'connection', entra_tenant_id: 'directory' };
const TENANTOPS_PORTAL_URL = 'https://portal.example/app#/home';

it.each([
  ['global', 'login.microsoftonline.com', 'graph.microsoft.com'],
  ['dod', 'login.microsoftonline.us', 'dod-graph.microsoft.us'],
  ['china', 'login.chinacloudapi.cn', 'microsoftgraph.chinacloudapi.cn'],
])('asks for consent in the %s cloud', (cloud, login, graph) => {
  const url = new URL(
    consentUrl({ TENANTOPS_PORTAL_URL } as any, { cloud } as any, connection, 'app').url,
  );
  expect(url.host).toBe(login);
  expect(url.searchParams.get('scope')).toBe(`https://${graph}/.default`);
  expect(url.searchParams.get('redirect_uri')).toBe('https://portal.example/app');
});

it('prefers the redirect URL of the settings, and keeps its query apart', () => {
  const TENANTOPS_CONSENT_REDIRECT_URL = 'https://portal.example/done?a=1&state=x';
  const settings: any = { TENANTOPS_PORTAL_URL, TENANTOPS_CONSENT_REDIRECT_URL };
  const { searchParams } = new URL(
    consentUrl(settings, { cloud: 'global' } as any, connection, 'app').url,
  );
  expect(searchParams.get('redirect_uri')).toBe(TENANTOPS_CONSENT_REDIRECT_URL);
  expect(searchParams.getAll('state')).toEqual(['connection']);
});
