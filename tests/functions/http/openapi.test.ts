// An end-to-end test holds the checked-in document to the one that is served.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { routes } from '../../../functions/http/routes.ts';
import { Conformance } from '../../support/openapi.ts';

const text = readFileSync(new URL('../../../docs/openapi.json', import.meta.url), 'utf8');
const conformance = new Conformance(text);

it('has every route, with its role', () => {
  expect(
    Object.fromEntries(conformance.operations.map((one) => [one.operationId, one['x-access']])),
  ).toEqual({
    getOpenApi: 'public',
    ...Object.fromEntries(routes.map(({ name, access }) => [name, access])),
  });
});

it('has examples that fit their schemas', () => {
  for (const [name, { examples }] of Object.entries<any>(JSON.parse(text).components.schemas)) {
    conformance.checkValue({ $ref: `#/components/schemas/${name}` }, examples[0], name);
  }
  for (const route of routes) {
    if (route.access === 'public' || !route.body) continue;
    const { schema, example } = conformance.requestOf(route.name);
    conformance.checkValue(schema, example, route.name);
    expect(route.body.safeParse(example).error).toBeUndefined();
  }
});
