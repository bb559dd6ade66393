import { notEverywhere } from '../absence.ts';
import type { IntuneType } from '../intune-type.ts';
import { documents, keyedBy, known, liveReport, REFERENCE, row } from '../row.ts';

function recorded(name: string, label: string, more: Partial<IntuneType> = {}): IntuneType {
  return row({
    collection: `policies/${name}`,
    label,
    permissions: { read: ['Policy.Read.All'], write: [] },
    evidence: documents(REFERENCE),
    optional: true,
    absentWhen: notEverywhere,
    recognition: known([name], []),
    listing: { kind: 'singleton' },
    assignments: 'none',
    recordOnly: 'A wrong value could lock everyone out of the tenant. Set it in Entra.',
    ...more,
  });
}

/** Entra's settings for the whole tenant. */
export const signInSettings = [
  recorded('authenticationMethodsPolicy', 'Authentication methods', {
    evidence: liveReport('TenuVault'),
    volatile: ['policyVersion'],
    members: {
      authenticationMethodConfigurations: { ...keyedBy('id'), keepsId: true },
      includeTargets: { ...keyedBy('id'), keepsId: true },
      excludeTargets: { ...keyedBy('id'), keepsId: true },
    },
  }),
  recorded('authorizationPolicy', 'Authorization policy', {
    sets: ['permissionGrantPolicyIdsAssignedToDefaultUserRole'],
  }),
  recorded('deviceRegistrationPolicy', 'Device registration', {
    permissions: { read: ['Policy.Read.DeviceConfiguration'], write: [] },
    sets: ['users', 'groups'],
  }),
  recorded('identitySecurityDefaultsEnforcementPolicy', 'Security defaults'),
];
