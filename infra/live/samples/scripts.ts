import { base64, description, type Samples } from './sample.ts';

const script = { description, runAsAccount: 'user' };
const powerShell = { ...script, enforceSignatureCheck: false, runAs32Bit: false };
const shell = {
  ...script,
  fileName: 'tenantops.sh',
  scriptContent: base64('#!/bin/sh\necho sample\n'),
};

export const scriptSamples: Samples = {
  'deviceManagement/deviceComplianceScripts': () => ({
    ...powerShell,
    publisher: 'tenantops',
    detectionScriptContent: base64('@{ Sample = $true } | ConvertTo-Json -Compress'),
  }),
  'deviceManagement/deviceManagementScripts': () => ({
    ...powerShell,
    fileName: 'tenantops.ps1',
    scriptContent: base64("Write-Output 'sample'"),
  }),
  'deviceManagement/deviceShellScripts': () => shell,
  'deviceManagement/deviceCustomAttributeShellScripts': () => ({
    ...shell,
    runAsAccount: 'system',
    customAttributeType: 'string',
  }),
  'deviceManagement/deviceHealthScripts': () => ({
    ...powerShell,
    publisher: 'tenantops',
    detectionScriptContent: base64('exit 0'),
    remediationScriptContent: base64('exit 0'),
  }),
};
