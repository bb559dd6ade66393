import { parseAllDocuments, type ScalarTag } from 'yaml';
import type { Json } from '../json.ts';
import { FileError } from './file-error.ts';
import { isExact, spend, type ParseBudget } from './parse-json.ts';

/** The library takes about a second a megabyte. */
export const MAX_YAML_CHARACTERS = 4 * 1024 * 1024;

function scalar(name: string, test: RegExp, resolve: ScalarTag['resolve']): ScalarTag {
  return { tag: `tag:yaml.org,2002:${name}`, default: true, test, resolve };
}

const toNumber: ScalarTag['resolve'] = (text, onError) => {
  if (!isExact(text, Number(text))) onError('too large');
  return Number(text);
};

// IntuneCD writes with PyYAML, which leaves strings such as `1e3`, `089` and `y` unquoted. Both of
// the library's own schemas would turn some of those into numbers or booleans.
const PYYAML_SCALARS = [
  scalar('null', /^(?:~|null|Null|NULL|)$/, () => null),
  scalar('bool', /^(?:true|True|TRUE|yes|Yes|YES|on|On|ON)$/, () => true),
  scalar('bool', /^(?:false|False|FALSE|no|No|NO|off|Off|OFF)$/, () => false),
  scalar('int', /^[-+]?(?:0|[1-9]\d*)$/, toNumber),
  scalar('float', /^[-+]?\d+\.\d*(?:[eE][-+]\d+)?$/, toNumber),
];

/** The documents of a YAML file, as JSON values. */
export function parseYaml(text: string, budget: ParseBudget): Json[] {
  if (text.length > MAX_YAML_CHARACTERS) {
    throw new FileError('The YAML is larger than 4 MiB. Export this policy as JSON.');
  }
  try {
    const documents = parseAllDocuments(text.replace(/\r(?!\n)/g, '\n'), {
      schema: 'failsafe',
      customTags: PYYAML_SCALARS,
      resolveKnownTags: false,
      merge: true,
      stringKeys: true,
      logLevel: 'error',
    });
    return Array.from(documents, (document) => {
      const fault = document.errors[0] ?? document.warnings[0];
      if (fault) {
        const cause = fault.code.toLowerCase().replaceAll('_', ' ');
        throw new FileError(`The YAML is broken at line ${fault.linePos?.[0].line}: ${cause}.`);
      }
      const value = document.toJS() as Json;
      measure(value, budget, 0);
      return value;
    }).filter((value) => value !== null);
  } catch (error) {
    if (error instanceof FileError) throw error;
    throw new FileError('The YAML is nested too deeply, or its aliases are unknown or too many.');
  }
}

/** Aliases can make a value far larger than its text, or endless. */
function measure(value: Json, budget: ParseBudget, depth: number): void {
  spend(budget, depth);
  if (typeof value !== 'object' || value === null) return;
  for (const child of Object.values(value)) measure(child, budget, depth + 1);
}
