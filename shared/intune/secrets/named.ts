import { type JsonObject, textOf } from '../../core/json.ts';

const SECRET_NAME =
  /(pass(word|wd|phrase)|secret|token|challenge|(api|license|private|shared)[-_. ]?key)$/i;
/** A switch such as RequirePassword, or a variable that Intune fills in. */
const HARMLESS = /^(true|false|yes|no|on|off|(en|dis)abled?|\d{0,3}|\{\{[^{}]*\}\})$/i;

/** Where a value's name is, for the values whose names an administrator or an app chooses. */
const NAMED_BY = new Map([
  ['appConfigKeyValue', ['appConfigKey']],
  ['value', ['name', 'key']],
]);

/** Properties that hold a document, in base64 or as it is. */
const DOCUMENTS = new Set([
  'configurationXml',
  'customXml',
  'eapXml',
  'encodedSettingXml',
  'payload',
  'payloadJson',
]);

/** A name and its value, in a plist, in Android's JSON and in an XML element. */
const PAIRS = [
  /<key>\s*(?:<!\[CDATA\[)?([^<\]]{1,200})(?:\]\]>\s*)?<\/key>\s*<(?:string|data)>\s*(?:<!\[CDATA\[([^\]]{0,200})|([^<]*))/g,
  /"key"\s*:\s*"([^"]{1,200})"\s*,\s*"valueString"\s*:\s*"([^"]*)/g,
  /<(?:\w{1,20}:)?(\w{1,200})>\s*(?:<!\[CDATA\[([^\]]{0,200})|([^<]*))/g,
];

/** A Wi-Fi key, and a certificate with its private key. */
const ALWAYS_SECRET = /<(\w{1,20}:)?keyMaterial\b[^>/]{0,200}>|com\.apple\.security\.pkcs12/i;

function isSecretPair(name = '', value = ''): boolean {
  return SECRET_NAME.test(name.trim()) && !HARMLESS.test(value.trim());
}

function holdsSecret(value: string): boolean {
  const decoded = value.includes('<') ? value : Buffer.from(value, 'base64').toString('latin1');
  // UTF-16, in which Windows exports Wi-Fi profiles too, reads as Latin-1 without its zeros.
  const document = decoded.replaceAll('\0', '');
  return (
    ALWAYS_SECRET.test(document) ||
    PAIRS.some((pairs) =>
      [...document.matchAll(pairs)].some(([, name, inner, plain]) =>
        isSecretPair(name, inner ?? plain),
      ),
    )
  );
}

/** Whether a value is named like a password, or is a document that holds such a value. */
export function isNamedSecret(holder: JsonObject, key: string, value: string): boolean {
  if (DOCUMENTS.has(key) || (key === 'value' && 'omaUri' in holder)) return holdsSecret(value);
  const isNamed = NAMED_BY.get(key)?.some((name) => isSecretPair(textOf(holder[name]), value));
  return isNamed === true || (key === 'value' && value.includes('</') && holdsSecret(value));
}
