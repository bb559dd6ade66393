import type { VNode } from 'preact';
import type { OnboardingParameters } from '../../../../../shared/features/rbac/index.ts';
import { useTenant } from '../../lib/context.ts';
import { operationRole, startAndShow } from '../../lib/operations.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Check, Field, Select } from '../../ui/fields.tsx';
import type { Entered } from '../../ui/form.tsx';

const ACCESS = [
  ['read', 'Read'],
  ['restore', 'Read and restore'],
] as const;

export function Onboarding(): VNode {
  const { path } = useTenant();
  const start = (entered: Entered): Promise<void> => {
    const parameters: Partial<OnboardingParameters> = {
      group_name: entered.text('group_name'),
      access: ACCESS.find(([access]) => access === entered.text('access'))?.[0],
      dry_run: entered.data.has('dry_run'),
    };
    return startAndShow(path, { type: 'rbac.onboard', parameters });
  };
  return (
    <FormDialog
      title="Set up Intune RBAC"
      button={{ children: 'Set up RBAC…' }}
      needs={operationRole('rbac.onboard')}
      submit="Start"
      onSubmit={start}
    >
      <p>Makes sure of a group with the app in it, an Intune role, and the role's assignment.</p>
      <Field label="Group" name="group_name" initial="tenantops" />
      <Select label="The role may" name="access" options={ACCESS} />
      <Check label="Dry run: report, and change nothing" name="dry_run" initial />
    </FormDialog>
  );
}
