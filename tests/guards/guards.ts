import { importsOf, type SourceFile, valueImportsOf } from './source.ts';

export interface Guard {
  rule: string;
  /** What in this file breaks the rule. */
  find: (file: SourceFile) => string[];
  /** Files, or folders with a closing slash. */
  allowed?: string[];
  /** Files that the guard must catch, by path. */
  offenders: Record<string, string>;
}

const matching = (pattern: RegExp) => (file: SourceFile) =>
  file.text.match(new RegExp(pattern, `${pattern.flags}g`)) ?? [];

const importing =
  (pattern: RegExp, list = importsOf) =>
  (file: SourceFile) =>
    list(file).filter((target) => pattern.test(target));

export function violations({ find, allowed = [] }: Guard, files: SourceFile[]): string[] {
  return files
    .filter(({ path }) => !allowed.some((place) => path.startsWith(place)))
    .flatMap((file) => find(file).map((found) => `${file.path}: ${found}`));
}

const layers: Guard[] = [
  {
    rule: 'the app imports neither infra/ nor tests/',
    find: importing(/^(infra|tests)\//),
    offenders: {
      'shared/a.ts': "import type { App } from '../infra/local/standins/index.ts';",
      'functions/http/b.ts': 'const { Api } = await import("../../tests/support/api.ts");',
    },
  },
  {
    rule: 'shared/ knows nothing of Functions or Durable',
    find: importing(/^(functions\/|@azure\/functions|durable-functions)/),
    allowed: ['functions/'],
    offenders: {
      'shared/runs/a.ts': "export * from '../../functions/backfill/index.ts';",
      'shared/b.ts': "import {\n  app,\n} from '@azure/functions';",
      'shared/c.ts': "const df = require('durable-functions');",
    },
  },
  {
    rule: 'the environment is read once, into the settings',
    find: matching(/\bprocess\s*(\.env|\[)|['"](node:)?process['"]|=\s*process\s*;/),
    allowed: ['functions/app-services.ts'],
    offenders: {
      'shared/microsoft/a.ts': 'const secret = process.env.AZURE_CLIENT_SECRET;',
      'functions/b.ts': "import { env } from 'node:process';",
      'functions/c.ts': 'const { env } = process;',
    },
  },
  {
    rule: 'only the composition root builds the clients',
    find: matching(/new (CredentialStore|ProviderGateway|Storage|ManagedIdentityCredential)\(/),
    allowed: ['shared/app.ts'],
    offenders: { 'functions/http/a.ts': 'new ProviderGateway(settings, identity)' },
  },
  {
    rule: 'only the credential store imports the Key Vault client',
    find: importing(/^@azure\/keyvault/),
    allowed: ['shared/core/vault/credential-store.ts'],
    offenders: {
      'functions/backfill/a.ts': "import { SecretClient } from '@azure/keyvault-secrets';",
    },
  },
  {
    rule: 'only shared/core/storage/ imports the storage clients',
    find: importing(/^@azure\/(data-tables|storage-)/, valueImportsOf),
    allowed: ['shared/core/storage/'],
    offenders: { 'shared/runs/a.ts': "import { TableClient } from '@azure/data-tables';" },
  },
  {
    rule: 'an orchestrator imports nothing that can do I/O',
    find: (file) =>
      file.text.includes('app.orchestration(')
        ? valueImportsOf(file).filter(
            (target) =>
              !['durable-functions', 'functions/orchestrations/names.ts'].includes(target),
          )
        : [],
    offenders: {
      'functions/orchestrations/a.ts':
        "import { appServices } from '../app-services.ts';\ndf.app.orchestration('a', run);",
    },
  },
];

const cutover: Guard[] = [
  {
    rule: 'only the backfill, and the refusal of them, name the legacy credential fields',
    find: matching(/app_client_|app[_-]?client[_-]?(id|secret)/i),
    allowed: ['functions/backfill/', 'functions/http/kit/legacy-fields.ts'],
    offenders: {
      'shared/connections/a.ts': 'const secret = credential?.value ?? tenant.app_client_secret;',
      'functions/http/b.ts': 'const { appClientId } = tenant;',
      'shared/c.ts': 'tenant[`app_client_${field}`]',
    },
  },
  {
    rule: 'only the gateway imports the Graph client',
    find: importing(/^@microsoft\/(microsoft-graph|msgraph)/),
    allowed: ['shared/microsoft/graph-http.ts'],
    offenders: {
      'shared/intune/a.ts': "import { Client } from '@microsoft/microsoft-graph-client';",
    },
  },
  {
    rule: 'nothing reaches past the gateway to its transport or its sign-in',
    find: importing(/^shared\/microsoft\/(graph-http|graph-session|sign-in)\b/, valueImportsOf),
    allowed: ['shared/microsoft/'],
    offenders: { 'shared/features/a.ts': "import { signIn } from '../microsoft/sign-in.ts';" },
  },
  {
    rule: 'only the gateway and the composition root import an identity library',
    find: importing(/^@azure\/(identity|msal-node)/, valueImportsOf),
    allowed: ['shared/microsoft/sign-in.ts', 'shared/app.ts'],
    offenders: { 'functions/backfill/a.ts': "import * as identity from '@azure/identity';" },
  },
  {
    rule: 'only the gateway builds a provider credential',
    find: matching(/\bClient(Secret|Certificate|Assertion)Credential\b|client_credentials/),
    allowed: ['shared/microsoft/sign-in.ts'],
    offenders: {
      'shared/app.ts': 'new ClientSecretCredential(directory, clientId, secret)',
      'shared/a.ts': "fetch(url, { body: 'grant_type=client_credentials' })",
    },
  },
  {
    rule: 'no credential comes from the surroundings',
    find: matching(/\b(DefaultAzure|Environment|ChainedToken|AzureCli)Credential\b/),
    offenders: { 'shared/app.ts': 'new DefaultAzureCredential()' },
  },
  {
    rule: 'only the run engine, credential checks and rotation open the gateway',
    find: matching(/\bgateway\s*\.open\(/),
    allowed: [
      'shared/runs/take-step.ts',
      'shared/microsoft/verify-credential.ts',
      'shared/features/rotation/',
    ],
    offenders: { 'functions/http/a.ts': 'await services.gateway.open(resolved)' },
  },
  {
    rule: 'only the link registry builds a portal URL',
    // Handing the base to the registry builds no link, and nor does a fixed example for the docs.
    find: ({ path, text }) =>
      matching(
        /TENANTOPS_PORTAL_URL|[?&]step=|\b(portal\.azure|(intune|endpoint|entra)\.microsoft)\.(com|us|cn)/,
      )({
        path,
        text: text.replaceAll(
          /nextSteps\(\s*[\w.]*TENANTOPS_PORTAL_URL,|'https:\/\/\w+\.example\/[^']*'/g,
          '',
        ),
      }),
    // The consent URL names the portal's front page as its redirect, and adds no path to it.
    allowed: ['shared/core/links.ts', 'shared/core/settings.ts', 'shared/microsoft/consent.ts'],
    offenders: {
      'shared/features/a.ts': 'const url = `${settings.TENANTOPS_PORTAL_URL}/tenants/${id}`;',
      'shared/features/b.ts': "const url = 'https://intune.microsoft.com/#home';",
      'functions/http/c.ts': 'const url = `${base}/workspaces/${slug}?step=connection.create`;',
    },
  },
];

export const guards = [...layers, ...cutover];
