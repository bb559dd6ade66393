import { expect, it } from 'vitest';
import { diffItems } from '../../../../shared/intune/compare/index.ts';

const item = (collection: string, content: object, revision?: number): any => ({
  collection,
  sourceId: 'x',
  name: 'One',
  content,
  assignments: [],
  problems: [],
  secrets: [],
  revision,
});

it.each([
  [['mfa', 'unknownFutureValue'], ['mfa', 'riskRemediation'], 0],
  [['mfa', 'unknownFutureValue'], ['riskRemediation'], 1],
  [['mfa', 'unknownFutureValue'], ['mfa'], 1],
])('unknownFutureValue in %j stands for no more than itself against %j', (before, after, count) => {
  const policy = (builtInControls: string[]) =>
    item('identity/conditionalAccess/policies', { grantControls: { builtInControls } });
  expect(diffItems(policy(before), policy(after)).differences).toHaveLength(count);
});

it.each([
  [undefined, 0],
  [2, 1],
])("a role assignment's empty tags of revision %s give %i differences", (revision, count) => {
  const role = (roleScopeTagIds: string[], read?: number) =>
    item(
      'deviceManagement/roleDefinitions',
      { roleAssignments: [{ displayName: 'A [x]', roleScopeTagIds }] },
      read,
    );
  expect(diffItems(role([], revision), role(['5'], 2)).differences).toHaveLength(count);
});
