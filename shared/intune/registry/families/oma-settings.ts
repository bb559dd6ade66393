import { type Json, type JsonObject, objectsOf, textOf, tryParseJson } from '../../../core/json.ts';
import { ProviderError } from '../../../microsoft/provider-error.ts';
import type { Part } from '../intune-type.ts';
import { odataTypeOf } from '../row.ts';

/** What Graph shows in place of an encrypted value: asterisks, plain or in base64, or `<a/>` in base64. */
export function isPlaceholder(value: Json | undefined): boolean {
  return typeof value === 'string' && /^(\*{3,}|KioqKg==|PGEvPg==)$/.test(value);
}

/** Graph takes an XML value as base64 only, yet decrypts it to text. */
export function omaWireValue(setting: JsonObject, value: string): string {
  const isXmlText = odataTypeOf(setting) === 'omaSettingStringXml' && value.includes('<');
  return isXmlText ? Buffer.from(value).toString('base64') : value;
}

export const omaPlainText: Part = {
  name: 'omaSettings',
  // Microsoft's tables say that Read is enough, but tenants answer 403 without ReadWrite.
  permission: 'DeviceManagementConfiguration.ReadWrite.All',
  async read(listed, path, graph): Promise<JsonObject> {
    const settings = objectsOf(listed.omaSettings);
    if (!settings.some((setting) => setting.isEncrypted === true)) return {};
    const decrypted = settings.map(async (setting) => {
      if (setting.isEncrypted !== true) return setting;
      const reference = textOf(setting.secretReferenceValueId);
      const literal = encodeURIComponent(reference?.replaceAll("'", "''") ?? '');
      const { value } = reference
        ? await graph.get(
            `${path}/getOmaSettingPlainTextValue(secretReferenceValueId='${literal}')`,
          )
        : setting;
      if (value === undefined || value === null || isPlaceholder(value)) {
        const message = `Graph gave no plain text for ${textOf(setting.omaUri) ?? 'a setting'}.`;
        throw new ProviderError('provider_rejected', message);
      }
      return { ...setting, value };
    });
    return { omaSettings: await Promise.all(decrypted) };
  },
};

export function tidyOmaSettings(content: JsonObject): void {
  for (const setting of objectsOf(content.omaSettings)) {
    if (typeof setting.value === 'string') setting.value = omaWireValue(setting, setting.value);
    if (
      /^omaSetting(Boolean|Integer)$/.test(odataTypeOf(setting)) &&
      typeof setting.value === 'string'
    ) {
      // People write these as text, which Graph refuses.
      setting.value = tryParseJson(setting.value.toLowerCase()) ?? setting.value;
    }
    setting.isEncrypted = false;
    setting.secretReferenceValueId = null;
  }
}
