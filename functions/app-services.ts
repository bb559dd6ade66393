import { fleetObserver } from '../shared/features/fleet/observer.ts';
import { runObservers } from '../shared/features/webhooks/notify.ts';
import { operations } from '../shared/operations/registry.ts';
import { createServices, type Services } from '../shared/app.ts';
import { parseSettings } from '../shared/core/settings.ts';
import { backfillOperations } from './backfill/index.ts';

let services: Services | undefined;

/** Built on first use, so that the host can index the functions even when a setting is wrong. */
export function appServices(): Services {
  return (services ??= createServices(parseSettings(process.env), {
    operations: [...operations, ...backfillOperations],
    observers: [fleetObserver, ...runObservers],
  }));
}
