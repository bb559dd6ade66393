import { records } from '../../values.ts';
import { COMPLIANCE_SCRIPTS } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import type { Assigning, Rule } from './rule.ts';

/** A collection whose lists leave out the file content. */
function withContent(path: string, ...content: string[]): Rule {
  return { path, access: ACCESS.scripts, listOmits: content, base64: content };
}

const SCRIPT_ASSIGNMENTS: Assigning = { style: 'assign', key: 'deviceManagementScriptAssignments' };
const SHELL_ASSIGNMENTS: Assigning = {
  ...SCRIPT_ASSIGNMENTS,
  read: { getFails: 400, expand: 'emptyInList' },
};

export const SCRIPT_RULES: Rule[] = [
  withContent(COMPLIANCE_SCRIPTS, 'detectionScriptContent'),
  {
    ...withContent('deviceManagement/deviceManagementScripts', 'scriptContent'),
    assignments: SCRIPT_ASSIGNMENTS,
  },
  {
    ...withContent('deviceManagement/deviceShellScripts', 'scriptContent'),
    assignments: SHELL_ASSIGNMENTS,
  },
  {
    ...withContent('deviceManagement/deviceCustomAttributeShellScripts', 'scriptContent'),
    assignments: SHELL_ASSIGNMENTS,
    immutable: ['customAttributeName', 'customAttributeType', 'displayName'],
  },
  {
    ...withContent(
      'deviceManagement/deviceHealthScripts',
      'detectionScriptContent',
      'remediationScriptContent',
    ),
    defaults: { isGlobalScript: false },
    assignments: {
      style: 'assign',
      key: 'deviceHealthScriptAssignments',
      extras: ['runSchedule', 'runRemediationScript'],
      read: {
        resolve: ({ assignments }) =>
          records(assignments).map((each) => ({ ...each, runRemediationScript: false })),
      },
    },
    readOnly: ['isGlobalScript', 'highestAvailableVersion'],
    immutable: ['deviceHealthScriptType'],
    builtIn: ({ isGlobalScript }) => isGlobalScript === true && 'frozen',
  },
  {
    ...withContent('deviceManagement/hardwareConfigurations', 'configurationFileContent'),
    access: ACCESS.configuration,
    assignments: { style: 'assign', key: 'hardwareConfigurationAssignments' },
    lingers: true,
  },
];
