import { isJsonObject, type JsonObject, textOf } from '../../../core/json.ts';
import { notEverywhere } from '../absence.ts';
import { intune, known, liveReport, row } from '../row.ts';

const SUCCESSORS = {
  language: 'locale',
  extractHardwareHash: 'hardwareHashExtractionEnabled',
  enableWhiteGlove: 'preprovisioningAllowed',
  outOfBoxExperienceSettings: 'outOfBoxExperienceSetting',
};

const OUT_OF_BOX_SUCCESSORS = {
  hidePrivacySettings: 'privacySettingsHidden',
  hideEULA: 'eulaHidden',
  hideEscapeLink: 'escapeLinkHidden',
  skipKeyboardSelectionPage: 'keyboardSelectionPageSkipped',
};

const FORBIDDEN_IN_NAME = /[^\p{L}\p{N} :"?.@$&_[\]{}|\\]/u;

/** Graph gives the retired properties and takes only their successors. Old exports lack those. */
function translate(object: JsonObject, successors: Record<string, string>): void {
  for (const [retired, successor] of Object.entries(successors)) {
    const value = object[successor] ?? object[retired];
    if (value !== undefined) object[successor] = value;
    delete object[retired];
  }
}

export const autopilotProfiles = row({
  collection: 'deviceManagement/windowsAutopilotDeploymentProfiles',
  label: 'Autopilot profiles',
  permissions: intune('ServiceConfig'),
  evidence: liveReport('CIPP, and real exports'),
  absentWhen: notEverywhere,
  recognition: known(
    ['\\w*WindowsAutopilotDeploymentProfile'],
    ['AutoPilot', 'Autopilot Deployment Profiles', 'Windows'],
    ['outOfBoxExperienceSettings'],
    ['outOfBoxExperienceSetting'],
  ),
  volatile: ['assignedDevices'],
  tidy(profile) {
    translate(profile, SUCCESSORS);
    const { outOfBoxExperienceSetting: outOfBox } = profile;
    if (isJsonObject(outOfBox)) {
      translate(outOfBox, OUT_OF_BOX_SUCCESSORS);
      delete outOfBox['@odata.type'];
    }
  },
  distinguishedBy: ['@odata.type'],
  write: {
    refusal({ source, live }) {
      const character = live
        ? undefined
        : FORBIDDEN_IN_NAME.exec(textOf(source.displayName) ?? '')?.[0];
      const what = character === '-' ? 'hyphen' : `"${character}"`;
      return (
        character && `Intune allows no ${what} in the name of an Autopilot profile. Rename it.`
      );
    },
    createOnly: ['managementServiceAppId'],
    assign: 'one by one',
  },
});
