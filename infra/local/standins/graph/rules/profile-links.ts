import type { GraphObject, Properties } from '../../types/directory.ts';
import { isRecord, records, textOf } from '../../values.ts';
import { boundId, type Call } from '../protocol/call.ts';
import { invalidModel, noRoute } from '../protocol/errors.ts';
import { reviseObject } from '../resources/objects.ts';
import { requireExisting } from '../resources/references.ts';
import { DERIVED_CREDENTIALS, DEVICE_CONFIGURATIONS } from '../state/paths.ts';
import type { Navigation, Operation } from './rule.ts';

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
  'singleSignOnExtensionPkinitCertificate',
  'derivedCredentialSettings',
];
const LIST_LINKS = [
  'rootCertificatesForServerValidation',
  'rootCertificatesForClientValidation',
  'networkAccessConfigurations',
];

function collectionOf(link: string): string {
  return link === 'derivedCredentialSettings' ? DERIVED_CREDENTIALS : DEVICE_CONFIGURATIONS;
}

function link(name: string): [string, Navigation] {
  const single = SINGLE_LINKS.includes(name);
  const resolve: Navigation['resolve'] = (parent, tenant) => {
    const linked = records([parent[name]].flat()).flatMap(
      ({ id }) => tenant.get(collectionOf(name), textOf(id)) ?? [],
    );
    return single ? linked[0] : linked;
  };
  return [
    name,
    { single, resolve, navigation: { assignments: {}, rootCertificate: { single: true } } },
  ];
}

function linkTo(call: Call, name: string, url: unknown): GraphObject {
  const id = boundId(call, url);
  requireExisting(call.tenant, collectionOf(name), id);
  return { id };
}

export function bindLinks(body: Properties, call: Call): void {
  for (const name of [...SINGLE_LINKS, ...LIST_LINKS]) {
    const urls = body[`${name}@odata.bind`];
    if (urls === undefined) continue;
    if (Array.isArray(urls) !== LIST_LINKS.includes(name))
      throw invalidModel(`'${name}' is bound in the wrong form.`);
    body[name] = Array.isArray(urls)
      ? urls.map((url) => linkTo(call, name, url))
      : linkTo(call, name, urls);
    delete body[`${name}@odata.bind`];
  }
}

function setReference(names: string[]): Operation {
  return (call, target) => {
    const [name = ''] = target.keys;
    if (!names.includes(name)) throw noRoute(call.method);
    const linked = linkTo(call, name, isRecord(call.body) ? call.body['@odata.id'] : undefined);
    const others = records(target.object[name]).filter(({ id }) => id !== linked.id);
    const value = LIST_LINKS.includes(name) ? [...others, linked] : linked;
    reviseObject(call.tenant, target, { ...target.object, [name]: value });
    return { status: 204 };
  };
}

const removeReference: Operation = (call, target) => {
  const [name = '', id] = target.keys;
  if (!(id === undefined ? SINGLE_LINKS : LIST_LINKS).includes(name)) throw noRoute('DELETE');
  const kept =
    id === undefined ? null : records(target.object[name]).filter((each) => each.id !== id);
  reviseObject(call.tenant, target, { ...target.object, [name]: kept });
  return { status: 204 };
};

export const LINKS = Object.fromEntries([...SINGLE_LINKS, ...LIST_LINKS].map(link));

export const LINK_OPERATIONS = {
  'PUT */$ref': setReference(SINGLE_LINKS),
  'POST */$ref': setReference(LIST_LINKS),
  'DELETE */$ref': removeReference,
  'DELETE */*/$ref': removeReference,
};
