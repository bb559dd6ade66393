/** One app and one browser for all the suites that a test file imports. Starting them is slow. */
import { useApp } from '../support/app.ts';
import { useConsole } from './console.ts';

export const app = useApp({ settings: { TENANTOPS_WEBHOOKS_ALLOW_LOOPBACK: 'true' } });
export const tabs = useConsole(app);
