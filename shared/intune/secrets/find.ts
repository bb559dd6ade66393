import { type Json, type JsonObject, isJsonObject } from '../../core/json.ts';
import { isFromConnector } from '../registry/families/defender-onboarding.ts';
import { isPlaceholder, omaWireValue } from '../registry/families/oma-settings.ts';
import { odataTypeOf } from '../registry/row.ts';
import { isNamedSecret } from './named.ts';

export const SECRET_MASK = '[secret]';

/** Properties that hold a secret in whichever type they appear. */
export const secretProperties: ReadonlySet<string> = new Set([
  'adDomainPassword',
  'adminAccountPassword',
  'advancedThreatProtectionOffboardingBlob',
  'advancedThreatProtectionOnboardingBlob',
  'azureOperationalInsightsWorkspaceKey',
  'deviceAccountPassword',
  'enrollmentToken',
  'kioskModeExitCode',
  'license',
  'password',
  'passwordFormatString',
  'preSharedKey',
  'productKey',
  'sharedSecret',
  'wifiPassword',
]);

export interface FoundSecret {
  readonly pointer: string;
  /** As Graph would take it. */
  readonly value: string;
  /** A `token` is Intune's handle for a value that it will not give back. */
  readonly form: 'value' | 'token' | 'placeholder';
}

function formOf(holder: JsonObject, key: string, value: string): FoundSecret['form'] | undefined {
  if (value === SECRET_MASK) return 'placeholder';
  // Graph gives a stand-in of no fixed form for this one.
  if (key === 'configurationXml' && odataTypeOf(holder) === 'androidOmaCpConfiguration') {
    return Buffer.from(value, 'base64').includes('wap-provisioningdoc') ? 'value' : 'token';
  }
  const isMarked =
    key === 'value'
      ? holder.isEncrypted === true ||
        'valueState' in holder ||
        odataTypeOf(holder) === 'deviceManagementConfigurationSecretSettingValue'
      : secretProperties.has(key);
  const isSecret = isMarked || isNamedSecret(holder, key, value);
  // Some exporters drop `isEncrypted` and keep the placeholder.
  if (!isSecret && !(key === 'value' && 'omaUri' in holder)) return undefined;
  if (isPlaceholder(value)) return 'placeholder';
  if (!isSecret || value === '') return undefined;
  return holder.valueState === 'encryptedValueToken' ? 'token' : 'value';
}

function pointerOf(steps: readonly (string | number)[]): string {
  return steps
    .map((step) => `/${String(step).replaceAll('~', '~0').replaceAll('/', '~1')}`)
    .join('');
}

export function findSecrets(content: JsonObject): FoundSecret[] {
  const found: FoundSecret[] = [];
  const steps: (string | number)[] = [];
  const visit = (node: Json): void => {
    if (typeof node !== 'object' || node === null) return;
    if (isJsonObject(node) && isFromConnector(node)) return;
    for (const [step, child] of Object.entries(node)) {
      steps.push(step);
      if (typeof child !== 'string') visit(child);
      else if (isJsonObject(node)) {
        const form = formOf(node, step, child);
        if (form) found.push({ pointer: pointerOf(steps), value: omaWireValue(node, child), form });
      }
      steps.pop();
    }
  };
  visit(content);
  return found;
}

/** A copy of the content with the values at some JSON pointers replaced. */
export function replaceAt(
  content: JsonObject,
  values: Iterable<readonly [string, string]>,
): JsonObject {
  const replacements = [...values];
  if (replacements.length === 0) return content;
  const copy = structuredClone(content);
  for (const [pointer, value] of replacements) {
    const steps = pointer
      .split('/')
      .slice(1)
      .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
    const last = steps.pop() ?? '';
    const holder = steps.reduce<Json | undefined>(
      (node, step) =>
        typeof node === 'object' && node !== null && Object.hasOwn(node, step)
          ? (node as JsonObject)[step]
          : undefined,
      copy,
    );
    if (isJsonObject(holder) && Object.hasOwn(holder, last)) holder[last] = value;
  }
  return copy;
}
