import { isJsonObject } from '../../../json.ts';
import type { IntuneType, ReferenceRule } from '../intune-type.ts';
import type { ReferenceKind } from '../reference-kinds.ts';
import { keyedBy, known, row } from '../row.ts';
import { idsOnly } from './profile-links.ts';
import { lockOutRisk, neverSwitchOn } from '../writers/conditional-access.ts';
import { replacedBy } from '../writers/members.ts';
import { childPath } from '../parts.ts';

const conditionalAccess = {
  permissions: {
    read: ['Policy.Read.All'],
    write: ['Policy.Read.All', 'Policy.ReadWrite.ConditionalAccess', 'Application.Read.All'],
  },
  assignments: 'none',
} satisfies Partial<IntuneType>;

export const namedLocations = row({
  ...conditionalAccess,
  collection: 'identity/conditionalAccess/namedLocations',
  label: 'Named locations',
  recognition: known(['\\w+NamedLocation'], ['NamedLocations', 'Named Locations']),
  members: { ipRanges: keyedBy('cidrAddress') },
  sets: ['countriesAndRegions'],
  distinguishedBy: ['@odata.type'],
});

export const authenticationStrengths = row({
  ...conditionalAccess,
  collection: 'identity/conditionalAccess/authenticationStrengths/policies',
  label: 'Authentication strengths',
  recognition: known(
    ['authenticationStrengthPolicy'],
    ['AuthenticationStrengths'],
    ['allowedCombinations'],
  ),
  volatile: ['policyType', 'requirementsSatisfied'],
  members: { combinationConfigurations: keyedBy('@odata.type') },
  sets: ['allowedCombinations'],
  write: {
    isBuiltIn: (strength) => strength.policyType === 'builtIn',
    createOnly: ['combinationConfigurations'],
    children: [
      { ...replacedBy('allowedCombinations', 'updateAllowedCombinations'), inCreate: true },
    ],
  },
});

export const authenticationContexts = row({
  ...conditionalAccess,
  collection: 'identity/conditionalAccess/authenticationContextClassReferences',
  label: 'Authentication contexts',
  recognition: known(
    ['authenticationContextClassReference'],
    ['AuthenticationContext'],
    ['isAvailable', 'displayName'],
  ),
  write: {
    keepsId: true,
    create: (body, { listPath, source }) => ({
      method: 'PATCH',
      path: childPath(listPath, source),
      body,
    }),
  },
});

const bothWays = (name: string): string[] => [`include${name}`, `exclude${name}`];

function conditions(at: string, name: string, kind: ReferenceKind): ReferenceRule[] {
  return bothWays(name).map((property) => ({ at: `conditions.${at}.${property}`, kind }));
}

export const conditionalAccessPolicies = row({
  ...conditionalAccess,
  collection: 'identity/conditionalAccess/policies',
  label: 'Conditional Access policies',
  recognition: known(
    ['conditionalAccessPolicy'],
    ['ConditionalAccess', 'Conditional Access'],
    ['conditions', 'state', 'displayName'],
  ),
  volatile: ['templateId', 'deletedDateTime', 'partialEnablementStrategy'],
  sets: [
    ...['Users', 'Groups', 'Roles', 'Applications', 'Locations', 'Platforms'].flatMap(bothWays),
    'clientAppTypes',
    'builtInControls',
    'signInRiskLevels',
    'userRiskLevels',
  ],
  tidy({ grantControls }) {
    if (isJsonObject(grantControls) && grantControls.authenticationStrength) {
      grantControls.authenticationStrength = idsOnly(grantControls.authenticationStrength);
    }
  },
  references: [
    ...conditions('users', 'Groups', 'group'),
    ...conditions('users', 'Users', 'tenantObject'),
    ...conditions('locations', 'Locations', 'namedLocation'),
    ...conditions('clientApplications', 'ServicePrincipals', 'tenantObject'),
    {
      at: 'conditions.applications.includeAuthenticationContextClassReferences',
      kind: 'authenticationContext',
    },
    { at: 'grantControls.termsOfUse', kind: 'tenantObject' },
    { at: 'grantControls.authenticationStrength.id', kind: 'authenticationStrength' },
  ],
  write: { restrain: neverSwitchOn, foreignRefusal: lockOutRisk },
});

export const signInBranding = row({
  collection: 'organization/{id}/branding/localizations',
  label: 'Sign-in branding (without images)',
  nameProperty: 'id',
  permissions: { read: ['Organization.Read.All'], write: ['Organization.ReadWrite.All'] },
  recognition: known(['organizationalBrandingLocalization'], ['AzureBranding'], ['signInPageText']),
  listing: { kind: 'nested', parentProperty: 'organizationId' },
  headers: { 'Accept-Language': '0' },
  assignments: 'none',
  volatile: [
    'organizationId',
    'cdnList',
    ...[
      'backgroundImage',
      'bannerLogo',
      'customCSS',
      'favicon',
      'headerLogo',
      'squareLogo',
      'squareLogoDark',
    ].map((file) => `${file}RelativeUrl`),
  ],
  write: {
    keepsId: true,
    // Locale 0 is the default branding, which has its own address.
    create: (body, creation) =>
      creation.source.id === '0'
        ? { method: 'PATCH', path: creation.listPath.replace(/\/localizations$/, ''), body }
        : {
            method: 'POST',
            path: creation.listPath,
            body: { id: creation.source.id ?? null, ...body },
          },
  },
});
