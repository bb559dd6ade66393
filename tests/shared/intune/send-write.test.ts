import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { sendWrite } from '../../../shared/intune/send-write.ts';
import { explained } from '../../../shared/microsoft/permissions.ts';
import { openSandbox } from '../../support/graph.ts';

let world: Awaited<ReturnType<typeof openSandbox>>;
beforeAll(async () => void (world = await openSandbox()));
afterAll(() => world.close());

it("an open approval request that cannot be read asks for that permission, and not the write's", async () => {
  const graph = await world.graphFor(world.sandbox.addTenant({ roles: [] }));
  const body = {
    error: { code: 'Conflict', message: 'An active Approval Request already exists' },
  };
  onTestFinished(
    world.sandbox.intercept(({ write }) => (write ? { status: 409, body } : undefined)),
  );
  const outcome: any = await sendWrite(graph, {
    method: 'POST',
    path: 'deviceManagement/deviceCategories',
    body: {},
    name: 'One',
    digest: 'digest',
    justification: 'A test',
    approvalCode: undefined,
  });
  expect(outcome.status).toBe('declined');
  expect(explained(outcome.error, ['Group.Create']).message).toMatch(
    /^The app needs DeviceManagementRBAC.Read.All\./,
  );
});
