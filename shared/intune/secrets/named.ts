import { type JsonObject, textOf } from '../../json.ts';

const SECRET_NAME = /(pass(word|wd|phrase)|secret|token|(api|license|private|shared)[-_. ]?key)$/i;
/** A switch such as RequirePassword, or a variable that Intune fills in. */
const HARMLESS = /^(true|false|yes|no|on|off|(en|dis)abled?|\d{0,3}|\{\{[^{}]*\}\})$/i;

/** Where a value's name is, for the values whose names an administrator or an app chooses. */
const NAMED_BY = new Map([
  ['appConfigKeyValue', ['appConfigKey']],
  ['value', ['name', 'key']],
]);

const PLIST_PAIR = /<key>([^<]{1,200})<\/key>\s*<string>([^<]*)/g;
const ANDROID_PAIR = /"key"\s*:\s*"([^"]{1,200})"\s*,\s*"valueString"\s*:\s*"([^"]*)/g;
/** The base64 properties that hold pairs of names and values. */
const DOCUMENTS = new Map([
  ['payload', PLIST_PAIR],
  ['encodedSettingXml', PLIST_PAIR],
  ['payloadJson', ANDROID_PAIR],
]);

function isSecretPair(name = '', value = ''): boolean {
  return SECRET_NAME.test(name) && !HARMLESS.test(value.trim());
}

/** Whether a value is named like a password, or is a document that holds such a value. */
export function isNamedSecret(holder: JsonObject, key: string, value: string): boolean {
  const pairs = DOCUMENTS.get(key);
  if (!pairs) {
    return NAMED_BY.get(key)?.some((name) => isSecretPair(textOf(holder[name]), value)) ?? false;
  }
  const document = Buffer.from(value, 'base64').toString('latin1');
  return [...document.matchAll(pairs)].some(([, name, inner]) => isSecretPair(name, inner));
}
