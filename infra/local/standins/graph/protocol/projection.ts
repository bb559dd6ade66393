import { badRequest } from './errors.ts';

/** `$select` and `$expand`, which nest. */
export interface Projection {
  select: string[] | undefined;
  expand: Expansion[];
}

export interface Expansion extends Projection {
  name: string;
  /** The derived type that the path went through, if any. */
  cast: string | undefined;
}

export function parseProjection(options: Record<string, string>): Projection {
  return {
    select: options.$select?.split(',').map((name) => name.trim().replace(/^.*\//, '')),
    expand: splitOutsideBrackets(options.$expand ?? '', ',').map(parseExpansion),
  };
}

function parseExpansion(clause: string): Expansion {
  const match = /^(?:microsoft\.graph\.(\w+)\/)?(\w+)(?:\((.*)\))?$/.exec(clause);
  if (!match) throw badRequest(`Parsing OData Select and Expand failed at '${clause}'.`);
  const [, cast, name = '', nested = ''] = match;
  const options: Record<string, string> = {};
  for (const option of splitOutsideBrackets(nested, ';')) {
    const [, key, value = ''] = /^\$?(select|expand)=(.+)$/.exec(option) ?? [];
    if (!key) throw badRequest(`The option '${option}' is not supported inside $expand.`);
    options[`$${key}`] = value;
  }
  return { name, cast, ...parseProjection(options) };
}

function splitOutsideBrackets(text: string, separator: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let part = '';
  for (const character of text) {
    if (character === '(') depth += 1;
    if (character === ')') depth -= 1;
    if (character === separator && depth === 0) {
      parts.push(part);
      part = '';
    } else part += character;
  }
  return [...parts, part].map((each) => each.trim()).filter(Boolean);
}
