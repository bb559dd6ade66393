import { expect, test } from 'vitest';
import { allowConsoleSignIn, registerApi } from '../../../infra/azure/hooks/register-api.ts';
import { jsonReply, readBody, serve } from '../../../infra/local/host/http-server.ts';

/** Just enough of Entra's directory API, including its delay in showing a new object. */
async function directory(refusal?: number) {
  const state = {
    application: undefined as any,
    principal: undefined as any,
    assigned: [] as any[],
  };
  let replicated = false;
  const graphUrl = await serve(0, async (request) => {
    if (refusal) return jsonReply(refusal, { error: { code: 'Authorization_RequestDenied' } });
    const body = JSON.parse((await readBody(request)).toString() || '{}');
    const mayCreate = request.headers.prefer === 'create-if-missing';
    switch (`${request.method} ${request.url}`) {
      case "PATCH /applications(uniqueName='tenantops-test')":
        if (mayCreate) state.application = { id: 'o1', appId: 'c1', ...state.application, ...body };
        return { status: 204 };
      case "GET /applications(uniqueName='tenantops-test')":
        if (replicated) return jsonReply(200, state.application);
        replicated = true;
        return { status: 404 };
      case "GET /applications(appId='c1')":
        return jsonReply(200, state.application);
      case 'PATCH /applications/o1':
        Object.assign(state.application, body);
        return { status: 204 };
      case "PATCH /servicePrincipals(appId='c1')":
        if (mayCreate) state.principal = { id: 'p1' };
        return { status: 204 };
      case "GET /servicePrincipals(appId='c1')":
        return jsonReply(200, state.principal);
      case 'GET /servicePrincipals/p1/appRoleAssignedTo':
        return jsonReply(200, { value: state.assigned });
      case 'POST /servicePrincipals/p1/appRoleAssignedTo':
        return jsonReply(201, state.assigned.push(body));
      default:
        return { status: 400 };
    }
  });
  const entra = { graphUrl, token: 't' };
  return { state, entra, register: () => registerApi(entra, 'tenantops-test', 'me') };
}

test('registers the API and makes the deployer its administrator, once', async () => {
  const { state, register } = await directory();
  expect([await register(), await register()]).toEqual(['c1', 'c1']);
  expect(state.application).toMatchObject({
    identifierUris: ['api://c1'],
    appRoles: [{ value: 'Platform.Admin' }],
    api: { requestedAccessTokenVersion: 2 },
  });
  const appRoleId = state.application.appRoles[0].id;
  expect(state.assigned).toEqual([{ principalId: 'me', resourceId: 'p1', appRoleId }]);
});

test('a refusal is reported at once, with its reason', async () => {
  const { register } = await directory(403);
  await expect(register()).rejects.toThrow(/403.*Authorization_RequestDenied/);
});

test("the console's address is added once, beside those already there", async () => {
  const { state, entra, register } = await directory();
  const clientId = await register();
  const urls = ['https://portal.example/', 'https://app.example/console/'];
  for (const url of [...urls, urls[1]!]) await allowConsoleSignIn(entra, clientId, url);
  expect(state.application.spa).toEqual({ redirectUris: urls });
  expect(state.application.api.preAuthorizedApplications).toContainEqual(
    expect.objectContaining({ appId: clientId }),
  );
});
