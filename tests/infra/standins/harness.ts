import { afterAll, beforeAll } from 'vitest';
import {
  createCertificate,
  type SandboxTenant,
  type StandIns,
  startStandIns,
  type TenantOptions,
} from '../../../infra/local/standins/index.ts';

export const DM = 'deviceManagement';
export const APPS = 'deviceAppManagement';

export const testTls = () => createCertificate(process.env.TENANTOPS_TEST_TLS_DIR!);
export const typed = (type: string, rest: object = {}) => ({
  '@odata.type': `#microsoft.graph.${type}`,
  ...rest,
});
export const toGroup = (groupId: string, rest: object = {}) => ({
  target: typed('groupAssignmentTarget', { groupId, ...rest }),
});
export const base64 = (text: string) => Buffer.from(text).toString('base64');
export const settings = (count: number) =>
  Array.from({ length: count }, (_, index) => ({
    settingInstance: typed('deviceManagementConfigurationChoiceSettingInstance', {
      settingDefinitionId: `setting_${index}`,
    }),
  }));

export async function requestToken(
  standIns: StandIns,
  tenant: SandboxTenant,
  form: Record<string, string> = {},
) {
  const response = await fetch(
    `${standIns.providerUrl}/${tenant.entraTenantId}/oauth2/v2.0/token`,
    {
      method: 'POST',
      body: new URLSearchParams({
        grant_type: 'client_credentials',
        scope: 'https://graph.microsoft.com/.default',
        client_id: tenant.clientId,
        client_secret: tenant.clientSecret,
        ...form,
      }),
    },
  );
  return (await response.json()) as any;
}

/** Plain HTTP calls to Graph, which show statuses and headers as they are sent. */
export async function signIn(standIns: StandIns, tenant: SandboxTenant) {
  const { access_token: token } = await requestToken(standIns, tenant);
  const url = (path: string) =>
    path.startsWith('https:') ? path : `${standIns.providerUrl}/beta/${path}`;
  async function call(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ) {
    const response = await fetch(url(path), {
      method,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      body: text ? JSON.parse(text) : undefined,
    };
  }
  const get = async (path: string) => (await call('GET', path)).body;
  async function list(path: string): Promise<any[]> {
    const page = await get(path);
    if (!page.value) throw new Error(`${path}: ${JSON.stringify(page)}`);
    return page['@odata.nextLink']
      ? [...page.value, ...(await list(page['@odata.nextLink']))]
      : page.value;
  }
  const post = (path: string, body: unknown) => call('POST', path, body);
  const status = async (method: string, path: string, body?: unknown) =>
    (await call(method, path, body)).status;
  const batch = (paths: string[]) =>
    post('$batch', {
      requests: paths.map((path, index) => ({ id: String(index), method: 'GET', url: `/${path}` })),
    });
  return { ...tenant, url, call, get, list, post, status, batch };
}

/** One set of stand-ins for a test file; each test takes a tenant of its own. */
export function useStandIns() {
  const context = {
    standIns: undefined as unknown as StandIns,
    tenant: (options?: TenantOptions) =>
      signIn(context.standIns, context.standIns.sandbox.addTenant(options)),
  };
  beforeAll(async () => {
    context.standIns = await startStandIns({ tls: await testTls() });
  });
  afterAll(() => context.standIns.close());
  return context;
}
