import { isJsonObject } from '../../../json.ts';
import type { IntuneType, ReferenceRule } from '../intune-type.ts';
import type { ReferenceKind } from '../reference-kinds.ts';
import { keyedBy, known, row } from '../row.ts';
import { idsOnly } from './profile-links.ts';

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
    { at: 'grantControls.termsOfUse', kind: 'tenantObject' },
    { at: 'grantControls.authenticationStrength.id', kind: 'authenticationStrength' },
  ],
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
});
