import type { Properties } from '../../types/directory.ts';
import { isRecord, textOf, typeOf } from '../../values.ts';
import { badRequest } from './errors.ts';

type Expression = (object: Properties) => unknown;

const TOKEN = /'(?:[^']|'')*'|[(),]|[^\s(),']+|'/g;
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Graph compares text without regard to case, so a caller must check exact names itself. */
const fold = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);
const folded = (value: unknown): string => textOf(value).toLowerCase();

const TEXT_FUNCTIONS = new Map<string, (text: string, part: string) => boolean>([
  ['startswith', (text, part) => text.startsWith(part)],
  ['contains', (text, part) => text.includes(part)],
]);

/** Compiles `$filter`: eq, ne, in, and, or, not, brackets, startswith, contains and isof. */
export function compileFilter(filter: string): (object: Properties) => boolean {
  const tokens = [...(filter.match(TOKEN) ?? [])];
  const invalid = (): Error => badRequest(`Invalid filter clause: ${filter}`);
  const take = (word: string): boolean => tokens[0] === word && tokens.shift() !== undefined;

  function either(): Expression {
    const parts = [both()];
    while (take('or')) parts.push(both());
    return (object) => parts.some((part) => part(object) === true);
  }

  function both(): Expression {
    const parts = [comparison()];
    while (take('and')) parts.push(comparison());
    return (object) => parts.every((part) => part(object) === true);
  }

  function comparison(): Expression {
    if (take('not')) {
      const negated = comparison();
      return (object) => negated(object) !== true;
    }
    const left = operand();
    const differs = take('ne');
    let candidates: Expression[];
    if (differs || take('eq')) candidates = [operand()];
    else if (take('in')) candidates = operands();
    else return left;
    return (object) =>
      candidates.some((right) => fold(left(object)) === fold(right(object))) !== differs;
  }

  function operands(): Expression[] {
    if (!take('(')) throw invalid();
    const list = [operand()];
    while (take(',')) list.push(operand());
    if (!take(')')) throw invalid();
    return list;
  }

  function operand(): Expression {
    const token = tokens.shift() ?? '';
    if (token === '(') {
      const inner = either();
      if (!take(')')) throw invalid();
      return inner;
    }
    if (/^'.*'$/s.test(token)) return () => token.slice(1, -1).replaceAll("''", "'");
    if (CONSTANTS.has(token)) return () => CONSTANTS.get(token);
    if (/^-?\d+$/.test(token)) return () => Number(token);
    if (!/^[a-z][\w./]*$/i.test(token)) throw invalid();
    return tokens[0] === '(' ? invocation(token.toLowerCase()) : property(token);
  }

  function invocation(name: string): Expression {
    const [first, second] = operands();
    if (name === 'isof' && first) {
      return (object) => `microsoft.graph.${typeOf(object)}` === first(object);
    }
    const test = TEXT_FUNCTIONS.get(name);
    if (!test || !first || !second) throw invalid();
    return (object) => test(folded(first(object)), folded(second(object)));
  }

  const expression = either();
  if (tokens.length > 0) throw invalid();
  return (object) => expression(object) === true;
}

function property(path: string): Expression {
  const names = path.split('/').filter((name) => !name.startsWith('microsoft.graph.'));
  return (object) =>
    names.reduce<unknown>((value, name) => (isRecord(value) ? value[name] : null), object) ?? null;
}
