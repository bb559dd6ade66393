import { notEverywhere } from '../absence.ts';
import { passedDay } from '../deadlines.ts';
import type { IntuneType } from '../intune-type.ts';
import { documents, intune, known, liveReport, REFERENCE, row } from '../row.ts';

/** A list leaves out the script's text. */
const script = {
  permissions: intune('Scripts'),
  evidence: documents(REFERENCE),
  byId: {},
  stampCoversParts: true,
  write: { assign: { key: 'deviceManagementScriptAssignments' } },
} satisfies Partial<IntuneType>;

export const complianceScripts = row({
  ...script,
  collection: 'deviceManagement/deviceComplianceScripts',
  label: 'Compliance scripts',
  absentWhen: notEverywhere,
  recognition: known(
    ['deviceComplianceScript'],
    ['ComplianceScripts', 'Compliance Policies/Scripts'],
  ),
  assignments: 'none',
  write: { slowToAppear: true },
});

export const powerShellScripts = row({
  ...script,
  collection: 'deviceManagement/deviceManagementScripts',
  label: 'PowerShell scripts',
  recognition: known(
    ['deviceManagementScript'],
    ['PowerShellScripts', 'Powershell', 'Device Management Scripts'],
    ['scriptContent', 'enforceSignatureCheck'],
    ['scriptContent', 'runAs32Bit'],
  ),
});

export const shellScripts = row({
  ...script,
  collection: 'deviceManagement/deviceShellScripts',
  label: 'Shell scripts',
  recognition: known(
    ['deviceShellScript'],
    ['MacScripts', 'Shell'],
    ['scriptContent', 'executionFrequency'],
    ['scriptContent', 'blockExecutionNotifications'],
  ),
  assignments: 'expanded-on-item',
});

export const customAttributes = row({
  ...script,
  collection: 'deviceManagement/deviceCustomAttributeShellScripts',
  label: 'Custom attributes',
  absentWhen: notEverywhere,
  recognition: known(
    ['deviceCustomAttributeShellScript'],
    ['MacCustomAttributes', 'Custom Attributes'],
    ['customAttributeType'],
  ),
  assignments: 'expanded-on-item',
  write: {
    ...script.write,
    createOnly: ['customAttributeName', 'customAttributeType', 'displayName'],
  },
});

export const remediations = row({
  ...script,
  collection: 'deviceManagement/deviceHealthScripts',
  label: 'Remediations',
  evidence: liveReport('Terraform provider for Microsoft 365'),
  absentWhen: notEverywhere,
  recognition: known(
    ['deviceHealthScript'],
    ['DeviceHealthScripts', 'Device Health Scripts', 'Proactive Remediations'],
    ['remediationScriptContent'],
    ['isGlobalScript'],
  ),
  volatile: ['isGlobalScript', 'highestAvailableVersion'],
  write: {
    isBuiltIn: (script) => script.isGlobalScript === true,
    cautions({ assignments }) {
      const day = passedDay([...assignments], 'date');
      return [day && `It was to run once on ${day}, which has passed.`];
    },
    createOnly: ['deviceHealthScriptType'],
    assign: { key: 'deviceHealthScriptAssignments' },
    // Graph always reads it as false, which would leave the script to detect and never remediate.
    assignmentExtras: (script) => ({
      runRemediationScript: Boolean(script.remediationScriptContent),
    }),
  },
});
