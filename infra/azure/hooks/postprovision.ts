// Finishes the registration that preprovision.ts began. Any other is left alone.
import { azd, azdDirectory, requiredVariable, runHook } from './azd.ts';
import { allowConsoleSignIn } from './register-api.ts';

await runHook(async () => {
  if (process.env.TENANTOPS_REGISTRATION !== 'unfinished') return;
  const clientId = requiredVariable('TENANTOPS_API_CLIENT_ID');
  await allowConsoleSignIn(azdDirectory(), clientId, requiredVariable('TENANTOPS_CONSOLE_URL'));
  azd('env', 'set', 'TENANTOPS_REGISTRATION', 'finished');
});
