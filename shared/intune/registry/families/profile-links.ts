import { type Json, type JsonObject, isJsonObject } from '../../../core/json.ts';
import type { GraphReader } from '../../../microsoft/graph.ts';
import { hasStatus } from '../../../microsoft/provider-error.ts';
import type { Part, ReferenceRule } from '../intune-type.ts';
import { unlessMissing } from '../parts.ts';
import { odataTypeOf } from '../row.ts';
import type { Link } from '../writers/links.ts';

const CLIENT = 'identityCertificateForClientAuthentication';
const SERVER = 'rootCertificateForServerValidation';
const SERVERS = 'rootCertificatesForServerValidation';
const CLIENT_ROOT = 'rootCertificateForClientValidation';
const CLIENT_ROOTS = 'rootCertificatesForClientValidation';
const IDENTITY = 'identityCertificate';
const PKINIT = 'singleSignOnExtensionPkinitCertificate';
const DERIVED_CREDENTIAL = 'derivedCredentialSettings';

/** The navigation properties by which a profile points to others, by `@odata.type`. */
const linksByType: readonly (readonly [RegExp, ...string[]])[] = [
  [/ScepCertificateProfile$/i, 'rootCertificate'],
  [/^(android|aosp)\w*PkcsCertificateProfile$/, 'rootCertificate'],
  [/^android(DeviceOwner|ForWork)?ImportedPFXCertificateProfile$/, 'rootCertificate'],
  [/^(android|aosp|macOS)\w*EnterpriseWiFiConfiguration$/, CLIENT, SERVER],
  [/^(androidDeviceOwner|macOS)EnterpriseWiFiConfiguration$/, SERVERS],
  [/^iosEnterpriseWiFiConfiguration$/, CLIENT, SERVERS],
  [/^(ios|macOS)WiredNetworkConfiguration$/, CLIENT, SERVER],
  [/^windows(WifiEnterpriseEAP|WiredNetwork)Configuration$/, CLIENT, CLIENT_ROOT, SERVERS],
  [
    /^windowsWiredNetworkConfiguration$/,
    'secondaryIdentityCertificateForClientAuthentication',
    'secondaryRootCertificateForClientValidation',
  ],
  [/^(android\w*|ios\w*|macOS|windows10|windowsPhone81)VpnConfiguration$/, IDENTITY],
  [/^android\w+(Gmail|NineWork)EasConfiguration$/, IDENTITY],
  [/^(android|ios)EasEmailProfileConfiguration$/, IDENTITY, 'smimeSigningCertificate'],
  [/^iosEasEmailProfileConfiguration$/, 'smimeEncryptionCertificate'],
  [/^iosDeviceFeaturesConfiguration$/, CLIENT, PKINIT],
  [/^macOSDeviceFeaturesConfiguration$/, PKINIT],
  [/^windowsZtdnsConfiguration$/, SERVERS, CLIENT_ROOTS],
  [/^windowsDomainJoinConfiguration$/, 'networkAccessConfigurations'],
  [/DerivedCredentialAuthenticationConfiguration$/, DERIVED_CREDENTIAL],
];

export const linkProperties = [...new Set(linksByType.flatMap(([, ...links]) => links))];

export function linksToMany(link: string): boolean {
  return [SERVERS, CLIENT_ROOTS, 'networkAccessConfigurations'].includes(link);
}

function linksOf(profile: JsonObject): string[] {
  const type = odataTypeOf(profile);
  const links = linksByType.flatMap(([types, ...ofType]) => (types.test(type) ? ofType : []));
  return profile.authenticationMethod === 'derivedCredential'
    ? [...links, DERIVED_CREDENTIAL]
    : links;
}

function linkPath(path: string, profile: JsonObject, link: string): string {
  return `${path}/microsoft.graph.${odataTypeOf(profile)}/${link}`;
}

/** A link keeps the id alone: the linked profile is an item of its own. */
export function idsOnly(linked: Json | undefined): Json {
  if (Array.isArray(linked)) return linked.map(idsOnly);
  return isJsonObject(linked) && linked.id ? { id: linked.id } : null;
}

async function readLink(path: string, link: string, graph: GraphReader): Promise<Json> {
  if (linksToMany(link)) return idsOnly((await unlessMissing(graph.list(path))) ?? []);
  return idsOnly(await unlessMissing(graph.get(path)));
}

export const profileLinks: Part = {
  name: 'links',
  async read(listed, path, graph, warn) {
    const links: JsonObject = {};
    await Promise.all(
      linksOf(listed).map(async (link) => {
        try {
          links[link] = await readLink(linkPath(path, listed, link), link, graph);
        } catch (error) {
          // Intune says 400 for some things that are absent, so this may only be an unset link.
          if (!hasStatus(error, 400)) throw error;
          warn(`Graph would not say which profile ${link} points to, if any.`);
        }
      }),
    );
    return links;
  },
};

export const linkReferences: ReferenceRule[] = linkProperties.map((link) => ({
  at: `${link}.id`,
  kind: link === DERIVED_CREDENTIAL ? 'derivedCredential' : 'deviceConfiguration',
  ...(/certificate/i.test(link) && {
    types: /root/i.test(link) ? /trustedroot/ : /certificateprofile/,
  }),
}));

export const writableLinks = linkProperties.map((property): Link => ({
  property,
  collection: `deviceManagement/${property === DERIVED_CREDENTIAL ? 'derivedCredentials' : 'deviceConfigurations'}`,
  toMany: linksToMany(property),
  pathIn: (path, live) => linkPath(path, live, property),
}));
