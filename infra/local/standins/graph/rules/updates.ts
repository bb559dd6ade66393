import type { Properties } from '../../types/directory.ts';
import { isRecord, records, strings, textOf } from '../../values.ts';
import { allowOnly, bodyOf } from '../protocol/call.ts';
import { rejected } from '../protocol/errors.ts';
import { storeObject } from '../resources/objects.ts';
import { ACCESS } from './access.ts';
import type { Operation, Rule } from './rule.ts';

const STATUS_AFTER = new Map([
  ['approve', 'approved'],
  ['decline', 'declined'],
  ['suspend', 'suspended'],
]);

function refusePastRollout({ rolloutSettings }: Properties): void {
  if (!isRecord(rolloutSettings)) return;
  const today = new Date().toISOString().slice(0, 10);
  const dates = strings([
    rolloutSettings.offerStartDateTimeInUTC,
    rolloutSettings.offerEndDateTimeInUTC,
  ]);
  if (dates.some((date) => date < today)) throw rejected('An error has occurred');
}

/** It answers 200 whether or not it knew the drivers. */
const decideOnDrivers: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['actionName', 'driverIds', 'deploymentDate']);
  const approvalStatus = STATUS_AFTER.get(textOf(body.actionName));
  if (!approvalStatus) throw rejected('An error has occurred');
  const ids = strings(body.driverIds);
  const drivers = records(target.object.driverInventories);
  const driverInventories = drivers.map((driver) =>
    ids.includes(textOf(driver.id)) ? { ...driver, approvalStatus } : driver,
  );
  storeObject(call.tenant, target, { ...target.object, driverInventories });
  const isKnown = (id: string): boolean => drivers.some((driver) => driver.id === id);
  const result = {
    successfulDriverIds: ids.filter(isKnown),
    notFoundDriverIds: ids.filter((id) => !isKnown(id)),
  };
  return { status: 200, body: { value: result } };
};

function profiles(name: string, rule: Partial<Rule> = {}): Rule {
  const path = `deviceManagement/${name}`;
  return { path, access: ACCESS.configuration, assignments: { style: 'assign' }, ...rule };
}

export const UPDATE_RULES: Rule[] = [
  profiles('windowsFeatureUpdateProfiles', {
    immutable: [
      'deployableContentDisplayName',
      'endOfSupportDate',
      'installLatestWindows10OnWindows11IneligibleDevice',
    ],
    accept: refusePastRollout,
  }),
  profiles('windowsQualityUpdateProfiles', {
    immutable: ['releaseDateDisplayName', 'deployableContentDisplayName'],
  }),
  profiles('windowsQualityUpdatePolicies'),
  profiles('windowsDriverUpdateProfiles', {
    immutable: ['approvalType', 'newUpdates', 'inventorySyncStatus', 'deviceReporting'],
    navigation: { driverInventories: { expand: 'never' } },
    operations: { 'POST executeAction': decideOnDrivers },
  }),
];
