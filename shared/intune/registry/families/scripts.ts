import type { IntuneType } from '../intune-type.ts';
import { intune, known, row } from '../row.ts';

/** A list leaves out the script's text. */
const script = {
  permissions: intune('Scripts'),
  byId: {},
  stampCoversParts: true,
  write: { assign: { key: 'deviceManagementScriptAssignments' } },
} satisfies Partial<IntuneType>;

export const complianceScripts = row({
  ...script,
  collection: 'deviceManagement/deviceComplianceScripts',
  label: 'Compliance scripts',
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
  recognition: known(
    ['deviceHealthScript'],
    ['DeviceHealthScripts', 'Device Health Scripts', 'Proactive Remediations'],
    ['remediationScriptContent'],
    ['isGlobalScript'],
  ),
  volatile: ['isGlobalScript', 'highestAvailableVersion', 'deviceHealthScriptType'],
  write: {
    isBuiltIn: (script) => script.isGlobalScript === true,
    assign: { key: 'deviceHealthScriptAssignments' },
  },
});
