import { patientFetch } from './patient-fetch.ts';

export interface Directory {
  graphUrl: string;
  token: string;
}

// These two need be unique only within one registration, and must never change.
const ADMIN_ROLE_ID = '5f0c1c6e-3b0a-4d56-9d0e-7a1f4b2c8e01';
const ACCESS_SCOPE_ID = '5f0c1c6e-3b0a-4d56-9d0e-7a1f4b2c8e02';
/** The public client that both `az` and `azd` sign in with. */
const AZURE_CLI_CLIENT_ID = '04b07795-8ddb-461a-bbee-02f9e1bf7b46';

const ADMIN_ROLE = {
  id: ADMIN_ROLE_ID,
  value: 'Platform.Admin',
  displayName: 'Platform administrator',
  description: 'May do everything in every workspace.',
  allowedMemberTypes: ['User', 'Application'],
  isEnabled: true,
};

const API = {
  // Version 2 tokens have the issuer and audience that the templates give the app.
  requestedAccessTokenVersion: 2,
  oauth2PermissionScopes: [
    {
      id: ACCESS_SCOPE_ID,
      value: 'access_as_user',
      type: 'Admin',
      adminConsentDisplayName: 'Use tenantops',
      adminConsentDescription: 'Call the tenantops API as the signed-in user.',
      isEnabled: true,
    },
  ],
};

function send(
  { graphUrl, token }: Directory,
  method: string,
  path: string,
  body?: object,
): Promise<Response> {
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': 'application/json',
    prefer: 'create-if-missing',
  };
  // A new directory object gives 404 until it has replicated.
  return patientFetch(graphUrl + path, { method, headers, body: JSON.stringify(body) }, [404]);
}

async function read<T>(directory: Directory, path: string): Promise<T> {
  return (await (await send(directory, 'GET', path)).json()) as T;
}

/**
 * Creates the registration or finishes an interrupted one, and returns its client id. `adminId` is
 * the object id of the user or service principal that becomes the first Platform.Admin.
 */
export async function registerApi(
  directory: Directory,
  name: string,
  adminId: string,
): Promise<string> {
  const application = `/applications(uniqueName='${encodeURIComponent(name.replaceAll("'", "''"))}')`;
  const basics = { displayName: name, signInAudience: 'AzureADMyOrg', appRoles: [ADMIN_ROLE] };
  await send(directory, 'PATCH', application, { ...basics, api: API });
  const { id, appId } = await read<{ id: string; appId: string }>(directory, application);

  // A second write, because these refer to the client id and to a scope that must exist.
  // The console signs in as the API's own registration.
  const preAuthorizedApplications = [AZURE_CLI_CLIENT_ID, appId].map((client) => ({
    appId: client,
    delegatedPermissionIds: [ACCESS_SCOPE_ID],
  }));
  await send(directory, 'PATCH', `/applications/${id}`, {
    identifierUris: [`api://${appId}`],
    api: { ...API, preAuthorizedApplications },
  });

  await send(directory, 'PATCH', `/servicePrincipals(appId='${appId}')`, {});
  const principal = await read<{ id: string }>(directory, `/servicePrincipals(appId='${appId}')`);
  const assignments = `/servicePrincipals/${principal.id}/appRoleAssignedTo`;
  const { value } = await read<{ value: { principalId: string; appRoleId: string }[] }>(
    directory,
    assignments,
  );
  if (!value.some((each) => each.principalId === adminId && each.appRoleId === ADMIN_ROLE_ID)) {
    const assignment = { principalId: adminId, resourceId: principal.id, appRoleId: ADMIN_ROLE_ID };
    await send(directory, 'POST', assignments, assignment);
  }
  return appId;
}

/** Lets Entra send a user back to the console, whose address is known only after provisioning. */
export async function allowConsoleSignIn(
  directory: Directory,
  clientId: string,
  consoleUrl: string,
): Promise<void> {
  type Application = { id: string; spa?: { redirectUris: string[] } };
  const { id, spa } = await read<Application>(directory, `/applications(appId='${clientId}')`);
  const redirectUris = [...new Set([...(spa?.redirectUris ?? []), consoleUrl])];
  await send(directory, 'PATCH', `/applications/${id}`, { spa: { redirectUris } });
}
