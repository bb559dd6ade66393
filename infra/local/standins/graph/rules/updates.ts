import { ACCESS } from './access.ts';
import type { Rule } from './rule.ts';

const IMMUTABLE = {
  windowsFeatureUpdateProfiles: [
    'deployableContentDisplayName',
    'endOfSupportDate',
    'installLatestWindows10OnWindows11IneligibleDevice',
  ],
  windowsQualityUpdateProfiles: ['releaseDateDisplayName', 'deployableContentDisplayName'],
  windowsQualityUpdatePolicies: [],
  windowsDriverUpdateProfiles: [
    'approvalType',
    'newUpdates',
    'inventorySyncStatus',
    'deviceReporting',
  ],
};

export const UPDATE_RULES: Rule[] = Object.entries(IMMUTABLE).map(([name, immutable]) => ({
  path: `deviceManagement/${name}`,
  access: ACCESS.configuration,
  assignments: { style: 'assign' },
  immutable,
}));
