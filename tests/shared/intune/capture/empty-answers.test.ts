import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  confirmUnassigned,
  listAll,
  readItem,
  readOne,
} from '../../../../shared/intune/capture/index.ts';
import { intuneTypeOf } from '../../../../shared/intune/registry/index.ts';
import { openSandbox } from '../../../support/graph.ts';
import { DM, PROFILES, allDevices, typed } from '../../../support/intune-samples/index.ts';

let world: Awaited<ReturnType<typeof openSandbox>>;
beforeAll(async () => {
  world = await openSandbox();
});
afterAll(() => world.close());

const type = intuneTypeOf(PROFILES);

/** A tenant whose objects come back from lists and reads as `alter` has them. */
async function open(profiles: object[], alter = (object) => object) {
  const tenant = world.sandbox.addTenant();
  for (const [index, profile] of profiles.entries()) {
    const named = { displayName: `Profile ${index}`, ...profile };
    tenant.directory.add(PROFILES, typed('iosGeneralDeviceConfiguration', named));
  }
  const real = await world.graphFor(tenant);
  const lists: string[] = [];
  const graph: any = {
    get: async (path, options) => alter(await real.get(path, options)),
    page: async (path) => {
      const page = await real.page(path);
      return { ...page, items: page.items.map(alter) };
    },
    list: (path, options) => {
      lists.push(path);
      return real.list(path, options);
    },
  };
  const counts = async () => {
    const items = await listAll(type, graph);
    await confirmUnassigned(type, items, graph);
    const read = await Promise.all(items.map((listed) => readItem(type, listed, graph)));
    return read.map(({ assignments }) => assignments?.length);
  };
  return { graph, lists, counts, directory: tenant.directory };
}

const assigned = { assignments: [allDevices()] };
const emptied = (object) => ({ ...object, assignments: [] });

describe('an expansion that gives no assignments', () => {
  it('is not believed on a list, past the sample too', async () => {
    const { counts } = await open([{}, ...Array.from({ length: 22 }, () => assigned)], emptied);
    expect(await counts()).toEqual([0, ...Array.from({ length: 22 }, () => 1)]);
  });

  it('is not believed on one object', async () => {
    const { graph, directory } = await open([assigned], emptied);
    const { id } = directory.objects(PROFILES)[0]!;
    expect((await readOne(type, { id }, graph)).assignments).toHaveLength(1);
  });

  it('is not believed of an object that says it is assigned', async () => {
    const { counts } = await open([assigned, assigned], (object) =>
      object.displayName === 'Profile 1' ? { ...emptied(object), isAssigned: true } : object,
    );
    expect(await counts()).toEqual([1, 1]);
  });

  it('costs no read where another object shows that it works', async () => {
    const { counts, lists } = await open([{}, assigned]);
    expect(await counts()).toEqual([0, 1]);
    expect(lists.filter((path) => path.endsWith('/assignments'))).toEqual([]);
  });
});

it.each([{}, { value: [] }, { '@odata.context': 'x', value: null }])(
  'takes a singleton that answers %j as not set up',
  async (body) => {
    const { graph } = await open([], () => body);
    expect(await listAll(intuneTypeOf(`${DM}/settings`), graph)).toEqual([]);
  },
);
