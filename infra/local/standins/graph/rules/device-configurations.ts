import type { GraphObject, Properties } from '../../types/directory.ts';
import { guidFrom, isBase64, isRecord, records, textOf, typeOf } from '../../values.ts';
import { allowOnly, bodyOf, boundId, type Call, listIn } from '../protocol/call.ts';
import {
  intuneDenied,
  intuneError,
  intuneNotFound,
  invalidModel,
  noRoute,
  rejected,
} from '../protocol/errors.ts';
import { reviseObject, withIds } from '../resources/objects.ts';
import { requireExisting } from '../resources/references.ts';
import { DEVICE_CONFIGURATIONS } from '../state/paths.ts';
import { ACCESS, holdsAny } from './access.ts';
import type { Navigation, Operation, Rule } from './rule.ts';

const XML = 'omaSettingStringXml';
const ENCRYPTED_TYPES = ['omaSettingString', XML, 'omaSettingBase64'];
const XML_PLACEHOLDER = 'PGEvPg==';
const RESTRICTIONS = 'windows10GeneralConfiguration';

/** Navigation properties that point to other profiles. They are stored as `{id}`. */
const SINGLE_LINKS = [
  'rootCertificate',
  'identityCertificate',
  'identityCertificateForClientAuthentication',
  'secondaryIdentityCertificateForClientAuthentication',
  'rootCertificateForServerValidation',
  'rootCertificateForClientValidation',
  'secondaryRootCertificateForClientValidation',
  'smimeSigningCertificate',
  'smimeEncryptionCertificate',
];
const LIST_LINKS = ['rootCertificatesForServerValidation'];

function link(name: string): [string, Navigation] {
  const single = SINGLE_LINKS.includes(name);
  const resolve: Navigation['resolve'] = (parent, tenant) => {
    const linked = records([parent[name]].flat()).flatMap(
      ({ id }) => tenant.get(DEVICE_CONFIGURATIONS, textOf(id)) ?? [],
    );
    return single ? linked[0] : linked;
  };
  return [
    name,
    { single, resolve, navigation: { assignments: {}, rootCertificate: { single: true } } },
  ];
}

function linkTo(call: Call, url: unknown): GraphObject {
  const id = boundId(call, url);
  requireExisting(call.tenant, DEVICE_CONFIGURATIONS, id);
  return { id };
}

function bindLinks(body: Properties, call: Call): void {
  for (const name of [...SINGLE_LINKS, ...LIST_LINKS]) {
    const urls = body[`${name}@odata.bind`];
    if (urls === undefined) continue;
    if (Array.isArray(urls) !== LIST_LINKS.includes(name))
      throw invalidModel(`'${name}' is bound in the wrong form.`);
    body[name] = Array.isArray(urls) ? urls.map((url) => linkTo(call, url)) : linkTo(call, urls);
    delete body[`${name}@odata.bind`];
  }
}

function setReference(names: string[]): Operation {
  return (call, target) => {
    const [name = ''] = target.keys;
    if (!names.includes(name)) throw noRoute(call.method);
    const linked = linkTo(call, isRecord(call.body) ? call.body['@odata.id'] : undefined);
    const others = records(target.object[name]).filter(({ id }) => id !== linked.id);
    const value = LIST_LINKS.includes(name) ? [...others, linked] : linked;
    reviseObject(call.tenant, target, { ...target.object, [name]: value });
    return { status: 204 };
  };
}

/** Intune encrypts every text and file value that it is given. */
function acceptOmaSetting(setting: Properties): void {
  if (setting.isEncrypted || setting.secretReferenceValueId) {
    throw intuneError(
      400,
      'NotSupported',
      'An encrypted value or its reference cannot be written.',
    );
  }
  const type = typeOf(setting);
  if (!type.startsWith('omaSetting'))
    throw invalidModel('An OMA-URI setting needs its @odata.type.');
  const { value } = setting;
  if (value === XML_PLACEHOLDER || /^\*{4,}$/.test(textOf(value))) {
    throw rejected('A placeholder cannot be written as the value of an OMA-URI setting.');
  }
  if (type === XML || type === 'omaSettingBase64') {
    if (!isBase64(value)) throw invalidModel(`The value of an ${type} must be base64.`);
    if (type === XML) setting.value = Buffer.from(value, 'base64').toString();
  }
  setting.isEncrypted = ENCRYPTED_TYPES.includes(type);
}

function completeOmaSettings(object: GraphObject): void {
  for (const [index, setting] of records(object.omaSettings).entries()) {
    setting.isEncrypted ??= false;
    const reference = guidFrom(JSON.stringify([index, object.lastModifiedDateTime]));
    setting.secretReferenceValueId = setting.isEncrypted ? `${object.id}_${reference}_1` : null;
  }
}

const plainTextValue: Operation = (call, { object, keys: [key = ''] }) => {
  // Documented as a read, but seen to demand the permission to write.
  if (!holdsAny(call, ACCESS.configuration.write)) throw intuneDenied(ACCESS.configuration.write);
  const setting = records(object.omaSettings).find(
    ({ secretReferenceValueId }) =>
      key === `secretReferenceValueId=${textOf(secretReferenceValueId)}`,
  );
  if (!setting?.isEncrypted) throw intuneNotFound(key);
  return { status: 200, body: { value: setting.value } };
};

const setPrivacyControls: Operation = (call, target) => {
  if (typeOf(target.object) !== RESTRICTIONS)
    throw rejected('This profile has no privacy controls.');
  const body = bodyOf(call);
  allowOnly(body, ['windowsPrivacyAccessControls']);
  const privacyAccessControls = listIn(body, 'windowsPrivacyAccessControls');
  reviseObject(call.tenant, target, { ...target.object, privacyAccessControls });
  return { status: 204 };
};

export const DEVICE_CONFIGURATION_RULES: Rule[] = [
  {
    path: DEVICE_CONFIGURATIONS,
    access: ACCESS.configuration,
    // Over a hundred types; only those of the neighbouring collections are ruled out.
    types: /^(?!deviceConfiguration$|deviceEnrollment|deviceManagement|.*CompliancePolicy$)\w+$/,
    defaults: { version: 1, supportsScopeTags: true },
    assignments: { style: 'assign' },
    navigation: {
      privacyAccessControls: { cast: RESTRICTIONS },
      ...Object.fromEntries([...SINGLE_LINKS, ...LIST_LINKS].map(link)),
    },
    statuses: { update: 204 },
    immutable: [
      'qualityUpdatesPauseStartDate',
      'featureUpdatesPauseStartDate',
      'qualityUpdatesWillBeRolledBack',
      'featureUpdatesWillBeRolledBack',
    ],
    accept(body, call) {
      bindLinks(body, call);
      records(body.omaSettings).forEach(acceptOmaSetting);
    },
    complete(object) {
      completeOmaSettings(object);
      if (object.privacyAccessControls)
        object.privacyAccessControls = withIds(object.privacyAccessControls);
    },
    present(object) {
      if (!Array.isArray(object.omaSettings)) return;
      object.omaSettings = records(object.omaSettings).map((setting) =>
        setting.isEncrypted
          ? { ...setting, value: typeOf(setting) === XML ? XML_PLACEHOLDER : '****' }
          : setting,
      );
    },
    operations: {
      'GET getOmaSettingPlainTextValue/*': plainTextValue,
      'POST windowsPrivacyAccessControls': setPrivacyControls,
      'PUT */$ref': setReference(SINGLE_LINKS),
      'POST */$ref': setReference(LIST_LINKS),
    },
  },
];
