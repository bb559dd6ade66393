import type { OnboardingParameters } from './parameters.ts';

/** What inventory reads, and no operation writes. */
const ONLY_READ = ['ManagedDevices', 'EnrollmentProgramToken', 'AndroidSync', 'EndpointProtection'];

/** What a restore writes. "Polices" is Intune's spelling. */
const ASSIGNABLE = [
  'Customization',
  'DeviceCompliancePolices',
  'DeviceConfigurations',
  'ManagedApps',
  'MobileApps',
  'PolicySets',
  'SecurityBaselines',
  'TermsAndConditions',
];
const UNASSIGNABLE = ['AssignmentFilter', 'Organization'];

function actions(resources: readonly string[], ...verbs: string[]): string[] {
  return resources.flatMap((resource) =>
    verbs.map((verb) => `Microsoft.Intune_${resource}_${verb}`),
  );
}

/**
 * No deletes, remote tasks or role changes. Role changes would let the app raise its own rights.
 */
export function roleActions(access: OnboardingParameters['access']): string[] {
  const reads = actions([...ONLY_READ, ...ASSIGNABLE, ...UNASSIGNABLE, 'Roles'], 'Read');
  if (access !== 'restore') return reads;
  return [
    ...reads,
    ...actions(ASSIGNABLE, 'Create', 'Update', 'Assign'),
    ...actions(UNASSIGNABLE, 'Create', 'Update'),
  ];
}
