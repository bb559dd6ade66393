import { app } from '@azure/functions';
import * as df from 'durable-functions';
import type { Services } from '../../shared/app.ts';
import type { Orchestrations } from '../../shared/runs/run.ts';
import { appServices } from '../app-services.ts';
import { orchestrationsOf } from '../orchestrations/client.ts';

/** `schedule` has six fields, seconds first, in UTC. */
export function registerTimer(
  name: string,
  schedule: string,
  work: (services: Services, orchestrations: Orchestrations) => Promise<void>,
): void {
  app.timer(name, {
    schedule,
    extraInputs: [df.input.durableClient()],
    handler: (_timer, context) => work(appServices(), orchestrationsOf(context)),
  });
}
