/** Onboarding packages that Intune takes from the tenant's own Defender connector. */
import { type JsonObject, isJsonObject, textOf } from '../../../core/json.ts';
import { forEachObject } from '../row.ts';
import type { WriteRules } from '../write-rules.ts';

export const THREAT_CONNECTORS = 'deviceManagement/mobileThreatDefenseConnectors';

/** The same in every tenant. */
const DEFENDER_CONNECTOR = 'fc780465-2017-40d4-a0c5-307022471b92';
const PLACEHOLDER = { value: 'Microsoft ATP connector enabled', valueState: 'notEncrypted' };

/** Graph gives such a setting as a secret's token, although a fixed text was written. */
export function isFromConnector({ settingDefinitionId }: JsonObject): boolean {
  return /windowsadvancedthreatprotection_o(n|ff)boarding_fromconnector$/.test(
    textOf(settingDefinitionId) ?? '',
  );
}

export function tidyOnboarding(content: JsonObject): void {
  forEachObject(content.settings, (instance) => {
    const { simpleSettingValue: value } = instance;
    if (isFromConnector(instance) && isJsonObject(value)) Object.assign(value, PLACEHOLDER);
  });
  if (content.advancedThreatProtectionAutoPopulateOnboardingBlob === true) {
    delete content.advancedThreatProtectionOnboardingBlob;
    delete content.advancedThreatProtectionOnboardingFilename;
  }
}

export const needsConnector: NonNullable<WriteRules['unmetNeed']> = async (source, list) => {
  let onboards = source.advancedThreatProtectionAutoPopulateOnboardingBlob === true;
  forEachObject(source.settings, (instance) => (onboards ||= isFromConnector(instance)));
  if (!onboards) return undefined;
  const connector = (await list(THREAT_CONNECTORS)).find(({ id }) => id === DEFENDER_CONNECTOR);
  return connector?.partnerState === 'available' || connector?.partnerState === 'enabled'
    ? undefined
    : 'It onboards devices from the Defender for Endpoint connector, which the target does not have. Connect Defender in the admin center, then restore again.';
};
