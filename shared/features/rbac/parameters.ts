import * as z from 'zod';
import { displayName, guid, plainText } from '../../core/fields.ts';

const DEFAULT_NAME = 'tenantops';

/** Sorted and without repeats, so that equal requests are one run. */
const namesOrIds = z
  .array(displayName)
  .min(1)
  .max(100)
  .transform((names) => [...new Set(names)].toSorted());

export const SCOPE_TYPES = {
  all_devices_and_users: 'allDevicesAndLicensedUsers',
  all_devices: 'allDevices',
  all_users: 'allLicensedUsers',
  groups: 'resourceScope',
} as const;

export const onboardingParameters = z
  .strictObject({
    dry_run: z.boolean().default(false),
    group_name: displayName.default(DEFAULT_NAME),
    group_id: guid.optional(),
    role: displayName.optional(),
    access: z.enum(['read', 'restore']).optional(),
    assignment_name: plainText(128).default(DEFAULT_NAME),
    scope: z.enum(['all_devices_and_users', 'all_devices', 'all_users', 'groups']).optional(),
    scope_groups: namesOrIds.optional(),
    scope_tags: namesOrIds.optional(),
  })
  .refine(({ role, access }) => !(role && access), {
    path: ['access'],
    error: 'A role that you name is used as it is, so leave access out',
  })
  .refine(({ scope, scope_groups }) => !scope || (scope === 'groups') === !!scope_groups, {
    path: ['scope_groups'],
    error: 'Give scope_groups with the scope "groups", and with no other',
  })
  .refine(({ group_id, group_name }) => !group_id || group_name === DEFAULT_NAME, {
    path: ['group_name'],
    error: 'Give group_id or group_name, not both',
  });

export type OnboardingParameters = z.infer<typeof onboardingParameters>;
