/** What tells objects of one name apart, such as an iOS profile from an Android one. */
import { type JsonObject, textOf } from '../../core/json.ts';
import type { IntuneType, Traits } from './intune-type.ts';
import { odataTypeOf, UNKNOWN_MEMBER } from './row.ts';

const FAMILIES: Readonly<Record<string, RegExp>> = {
  android: /^(managed)?(android|aosp)/,
  ios: /^(managed|dep)?ios/,
  linux: /^linux/,
  macos: /^(dep)?mac/,
  windows:
    /^(win|officesuite|microsoftstore|sharedpc|editionupgrade)|windows(autopilot|information)/,
};

/** The family of operating systems that an object is for, if it says. */
export function familyOf(object: JsonObject, collection = ''): string | undefined {
  const { platforms, platform, platformType } = object;
  const clues = [
    platforms,
    platform,
    platformType,
    odataTypeOf(object),
    collection.split('/').at(-1),
  ];
  return clues
    .map((clue) => textOf(clue)?.toLowerCase() ?? '')
    .flatMap((clue) => Object.keys(FAMILIES).filter((family) => FAMILIES[family]?.test(clue)))
    .at(0);
}

/** The values of those properties that the object is known to have. */
export function traitsIn(object: JsonObject, properties: readonly string[]): Traits {
  const entries = properties.flatMap((property): [string, string][] => {
    const value = property === '@odata.type' ? odataTypeOf(object) : object[property];
    const text = typeof value === 'boolean' ? String(value) : textOf(value);
    return text && !text.includes(UNKNOWN_MEMBER) ? [[property, text.toLowerCase()]] : [];
  });
  return Object.fromEntries(entries);
}

export function traitsOf(type: IntuneType | undefined, object: JsonObject): Traits {
  return { ...traitsIn(object, type?.distinguishedBy ?? []), ...type?.traits?.(object) };
}

/** What only one side knows is not held against the other. */
export function traitsAgree(a: Traits, b: Traits): boolean {
  return Object.entries(a).every(
    ([name, value]) => value === undefined || (b[name] ?? value) === value,
  );
}
