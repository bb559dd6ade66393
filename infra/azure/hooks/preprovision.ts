// Creates the API's app registration, unless the environment already names one.
import { decodeJwt } from 'jose';
import { azd, azdDirectory, requiredVariable, runHook } from './azd.ts';
import { registerApi } from './register-api.ts';

await runHook(async () => {
  if (process.env.TENANTOPS_API_CLIENT_ID) return;
  const directory = azdDirectory();
  const name = `tenantops-${requiredVariable('AZURE_ENV_NAME')}`;
  const clientId = await registerApi(directory, name, String(decodeJwt(directory.token).oid));
  azd('env', 'set', 'TENANTOPS_REGISTRATION', 'unfinished');
  azd('env', 'set', 'TENANTOPS_API_CLIENT_ID', clientId);
  console.log(`Registered the API as ${clientId}, with you as its Platform.Admin.`);
});
