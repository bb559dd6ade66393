import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import { seedAppPolicies, seedPolicySet } from './apps.ts';
import {
  seedCompliance,
  seedProfiles,
  seedScriptsAndUpdates,
  seedSettingPolicies,
} from './devices.ts';
import { seedCloud, seedEnrollment, seedTenantRules } from './enrollment.ts';
import { seedFoundations } from './foundations.ts';
import { seedRecords } from './prerequisites.ts';

export { SECRETS } from './devices.ts';
export { seedPrerequisites } from './prerequisites.ts';
export * from './shapes.ts';

/** Gives the directory at least one object of every registered type, referring to each other. */
export function seedEveryType(directory: Directory) {
  const foundations = seedFoundations(directory);
  const restrictions = seedProfiles(foundations);
  const compliance = seedCompliance(directory, foundations);
  seedSettingPolicies(directory, foundations);
  seedScriptsAndUpdates(foundations);
  seedEnrollment(directory, foundations);
  seedCloud(directory, foundations);
  seedTenantRules(directory, foundations);
  seedAppPolicies(foundations);
  seedPolicySet(directory, foundations, restrictions, compliance);
  seedRecords(directory);
  return { ...foundations, restrictions, compliance };
}
